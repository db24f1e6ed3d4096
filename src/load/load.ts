import { expected, fault } from '../errors/fault.js';
import type { Context } from '../prepare/context.js';
import { type BasesFor, configuredBase } from '../runtime/base.js';
import { Registry } from '../runtime/registry.js';
import { Services } from '../runtime/services.js';
import { Environment } from '../runtime/variables.js';
import { baseEntry, compose } from './compose/compose.js';
import { type Entry, isConcrete } from './compose/draft.js';
import { gather, readConfig, topField } from './compose/include.js';
import type { Files } from './read/files.js';
import { objectSource } from './read/shape.js';
import { entryBundle, schemaFile } from './schema/bundle.js';
import { Validators } from './schema/validators.js';
import type { Setup } from './setup.js';

/**
 * Reads the schema files now, so that a key prepared after they have changed still gets the ones that belong
 * to this config. Only those that may lead to further files are parsed. Errors wait for the keys concerned.
 */
async function pinSchemaFiles(entries: Iterable<Entry>, { env, files }: Context): Promise<void> {
  const refersToFiles = new Map<string | undefined, boolean>();
  const done = new Set<unknown>();
  for (const entry of entries) {
    const { schema } = entry.fields;
    if (!schema || !isConcrete(entry)) continue;
    try {
      const own = schemaFile(entry, env);
      const file = own ?? schema.source.file;
      if (!refersToFiles.has(file)) {
        const bytes = file === undefined ? undefined : files.bytes(file);
        refersToFiles.set(file, !Buffer.isBuffer(bytes) || bytes.includes('$ref') || bytes.includes(0));
      }
      if (!refersToFiles.get(file) || done.has(own ?? schema.value)) continue;
      done.add(own ?? schema.value);
      await entryBundle(entry, env, files);
    } catch (error) {
      expected(error);
    }
  }
}

/** Reads and composes the config. `files` records what was read, also if this fails. */
export async function load(setup: Setup, files: Files, previous?: Registry): Promise<Registry> {
  const { options, config, loader } = setup;
  const env = new Environment(options.env ?? process.env);
  const root =
    typeof config === 'string'
      ? await readConfig(config, files, (code, reason, cause) =>
          fault(code, reason, { at: { file: config }, cause }),
        )
      : objectSource(config, setup.cwd, { label: 'config object' });
  const sources = await gather(root, files, env);

  const { base: baseClass } = options;
  const base = baseClass ? undefined : baseEntry(sources);
  const basesFor: BasesFor | undefined = baseClass
    ? async () => [baseClass]
    : base && configuredBase(base, env, loader);
  const discovered = sources.some((source) => topField(source, 'discover'))
    ? await (await import('./modules/discover.js')).discover(sources, env, loader, basesFor)
    : { entries: [], errors: [] };
  const catalog = compose(sources, discovered, env);

  const validators = new Validators(options.ajv, setup.cache, previous?.context.validators);
  const context = { env, files, loader, validators, basesFor };
  await pinSchemaFiles([...catalog.reports.values(), ...catalog.services.values()], context);
  const services = new Services(catalog.services, setup.provided, context, setup.lifetime);
  return new Registry({ sources, root, base, skipped: discovered.errors }, catalog, services, context);
}
