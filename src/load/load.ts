import { fault } from '../errors/fault.js';
import { basesFor } from '../runtime/base.js';
import { Environment } from '../runtime/variables.js';
import { LoadedCatalog } from './catalog.js';
import { baseDraft, compose } from './compose/compose.js';
import { gather, readConfig, topField } from './compose/include.js';
import type { Loaded } from './modules/loader.js';
import type { Files } from './read/files.js';
import { wholeFile } from './read/paths.js';
import { objectSource } from './read/shape.js';
import { Schemas } from './schema/schemas.js';
import { Validators } from './schema/validators.js';
import { Settled } from './settled.js';
import type { Setup } from './setup.js';

/** Reads and composes the config. `files` records what was read, also if this fails. */
export async function load(setup: Setup, files: Files, previous?: LoadedCatalog): Promise<LoadedCatalog> {
  const { options, config, loader, cache } = setup;
  const env = new Environment(options.env ?? process.env);
  const root =
    typeof config === 'string'
      ? await readConfig(config, files, (code, reason, cause) =>
          fault(code, reason, { at: wholeFile(config), cause }),
        )
      : objectSource(config, setup.cwd, { label: 'config object' });
  const sources = await gather(root, files, env);

  const draft = options.base ? undefined : baseDraft(sources);
  const base = draft && new Settled(draft, env);
  const bases = (module: Loaded) =>
    basesFor(module, { base, env, module: (entry: Settled) => loader.load(entry, env) }, options.base);
  const discovered = sources.some((source) => topField(source, 'discover'))
    ? await (await import('./modules/discover.js')).discover(sources, env, loader, bases)
    : { drafts: [], errors: [] };
  const composed = compose(sources, discovered, env);
  cache?.makeRoomFor(composed.reports.size + composed.services.size + sources.length);

  const validators = new Validators(options.ajv, cache, previous?.reading.schemas.validators);
  const schemas = new Schemas(files, validators, env);
  await schemas.pinFiles([...composed.reports.values(), ...composed.services.values()]);
  return new LoadedCatalog(composed, {
    sources,
    root,
    base,
    skipped: discovered.errors,
    env,
    loader,
    schemas,
  });
}
