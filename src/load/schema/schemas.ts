import { dirname } from 'node:path';
import { expected } from '../../errors/fault.js';
import { staticOf, type Target } from '../../runtime/target.js';
import { isPlain } from '../../runtime/values.js';
import type { Environment } from '../../runtime/variables.js';
import { type Draft, isConcrete } from '../compose/draft.js';
import type { Loaded } from '../modules/loader.js';
import type { Files } from '../read/files.js';
import { objectSource } from '../read/shape.js';
import { Settled } from '../settled.js';
import { type Bundle, bundle, readSchema } from './bundle.js';
import type { LoadedValidator, Validators } from './validators.js';

/** Finds the schemas of entries, for one reading of the config. */
export class Schemas {
  constructor(
    private readonly files: Files,
    readonly validators: Validators,
    private readonly env: Environment,
  ) {}

  /** The entry's `schema` field and the files behind it. */
  async bundleOf(entry: Settled): Promise<Bundle | undefined> {
    const { schema } = entry.draft.fields;
    if (!schema) return undefined;
    const file = entry.schemaFile;
    const named = this.env.blameAt(entry.schemaAt, entry);
    return bundle(
      file === undefined ? schema : await readSchema(file, entry, this.files, named),
      entry,
      this.files,
    );
  }

  own(entry: Settled): Promise<LoadedValidator | undefined> {
    return this.#validator(entry, this.bundleOf(entry));
  }

  /** For the export's static `schema`, or for `value` in its place. Anything but a plain object is no schema. */
  async ofExport(entry: Settled, target: Target, value = staticOf(target, 'schema')) {
    if (!isPlain(value)) return undefined;
    const { fields, place } = entry.draft;
    const { file } = target.module as Loaded;
    const source = objectSource(value, file ? dirname(file) : place.source.dir, {
      label: `${target.name}.schema`,
      namedAt: fields.export ?? fields.module ?? place,
    });
    return this.#validator(entry, bundle({ source, path: [], value: source.data }, entry, this.files));
  }

  /**
   * Reads the schema files now, so that a key prepared after they have changed still gets the ones that belong
   * to this config. Only those that may lead to further files are parsed. Errors wait for the keys concerned.
   */
  async pinFiles(drafts: Iterable<Draft>): Promise<void> {
    const refersToFiles = new Map<string | undefined, boolean>();
    const done = new Set<unknown>();
    for (const draft of drafts) {
      const { schema } = draft.fields;
      if (!schema || !isConcrete(draft)) continue;
      try {
        const entry = new Settled(draft, this.env);
        const own = entry.schemaFile;
        const file = own ?? schema.source.file;
        if (!refersToFiles.has(file)) {
          const bytes = file === undefined ? undefined : this.files.bytes(file);
          refersToFiles.set(file, !Buffer.isBuffer(bytes) || bytes.includes('$ref') || bytes.includes(0));
        }
        if (!refersToFiles.get(file) || done.has(own ?? schema.value)) continue;
        done.add(own ?? schema.value);
        await this.bundleOf(entry);
      } catch (error) {
        expected(error);
      }
    }
  }

  async #validator(
    entry: Settled,
    gathering: Promise<Bundle | undefined>,
  ): Promise<LoadedValidator | undefined> {
    try {
      const found = await gathering;
      return found && (await this.validators.get(found, entry));
    } catch (error) {
      // The next call reads a faulty schema file again, in case it has been mended.
      const { file } = expected(error);
      if (file !== undefined && file !== entry.draft.fields.schema?.source.file) this.files.forget(file);
      throw error;
    }
  }
}
