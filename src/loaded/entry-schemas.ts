import { dirname } from 'node:path';
import { resolveConfigPath } from '../config/include.js';
import { isConcrete, type RawEntry } from '../config/raw-entry.js';
import { ResolvedEntry } from '../config/resolved-entry.js';
import type { LoadedExport } from '../core/exports.js';
import { getStatic } from '../core/load-export.js';
import { rethrowUnlessLocatorError, type Subject } from '../errors/problem.js';
import type { LoadedModule } from '../modules/loader.js';
import type { Environment } from '../params/variables.js';
import type { SourceFiles } from '../parse/files.js';
import { type Located, locate, sourceFromObject } from '../parse/source.js';
import { bundleSchema, locateKeyword, readSchemaFile, type SchemaBundle } from '../schema/bundle.js';
import type { LoadedValidator } from '../schema/compile.js';
import type { ValidatorStore } from '../schema/validators.js';
import { isPlainObject } from '../util/values.js';

/** Entries with the same schema share one validator, but each wrote the defaults at its own lines. */
function withDefaultPositions(validator: LoadedValidator, bundle: SchemaBundle): EntryValidator {
  return {
    ...validator,
    bundle,
    locateDefault: (number) => locateKeyword(bundle, validator.defaultPlaces[number], 'default'),
  };
}

/** A validator, with the schema as one entry wrote it. */
export interface EntryValidator extends LoadedValidator {
  bundle: SchemaBundle;
}

/** Finds the schemas of the entries, and their validators, for one version of the config. */
export class EntrySchemas {
  constructor(
    private readonly files: SourceFiles,
    readonly validators: ValidatorStore,
    private readonly env: Environment,
  ) {}

  /** Reads the entry's `schema` field and the files that it refers to. */
  async getBundle(entry: ResolvedEntry): Promise<SchemaBundle | undefined> {
    const { schema } = entry.raw.fields;
    return schema && this.#readBundle(schema, entry.schemaFile, entry);
  }

  /** Returns the validator of the top-level `schemas.context` or `schemas.meta`. */
  async getTopValidator(schema: Located, kind: 'schemas.context' | 'schemas.meta'): Promise<EntryValidator> {
    const subject = { kind, key: undefined };
    const { value } = schema;
    const file =
      typeof value === 'string' ? resolveConfigPath({ ...schema, value }, subject, this.env) : undefined;
    const bundle = await this.#readBundle(schema, file, subject);
    return withDefaultPositions(await this.validators.get(bundle, subject), bundle);
  }

  getConfiguredValidator(entry: ResolvedEntry): Promise<EntryValidator | undefined> {
    return this.#validator(entry, this.getBundle(entry));
  }

  /**
   * Returns the validator of the export's `static schema`, or of `value` if that is given. Only a plain
   * object is a schema.
   */
  async getStaticValidator(
    entry: ResolvedEntry,
    exported: LoadedExport,
    value = getStatic(exported, 'schema'),
  ) {
    if (!isPlainObject(value)) return undefined;
    const { fields, location } = entry.raw;
    const { file } = exported.module as LoadedModule;
    const source = sourceFromObject(value, file ? dirname(file) : location.source.dir, {
      label: `${exported.name}.schema`,
      namedAt: fields.export ?? fields.module ?? location,
    });
    return this.#validator(entry, bundleSchema({ source, path: [], value: source.data }, entry, this.files));
  }

  /**
   * Reads the schema files now, so that a key which is prepared after they were edited still gets the version
   * that belongs to this config. Only files that may refer to further files are parsed. An error waits until
   * its key is used.
   */
  async pinFiles(rawEntries: Iterable<RawEntry>): Promise<void> {
    const refersToFiles = new Map<string | undefined, boolean>();
    const done = new Set<unknown>();
    for (const raw of rawEntries) {
      const { schema } = raw.fields;
      if (!schema || !isConcrete(raw)) continue;
      try {
        const entry = new ResolvedEntry(raw, this.env);
        const own = entry.schemaFile;
        const file = own ?? schema.source.file;
        if (!refersToFiles.has(file)) {
          const bytes = file === undefined ? undefined : this.files.read(file);
          refersToFiles.set(file, !Buffer.isBuffer(bytes) || bytes.includes('$ref') || bytes.includes(0));
        }
        if (!refersToFiles.get(file) || done.has(own ?? schema.value)) continue;
        done.add(own ?? schema.value);
        await this.getBundle(entry);
      } catch (error) {
        rethrowUnlessLocatorError(error);
      }
    }
  }

  /** `file` is the path that the `schema` field names, unless that holds the schema itself. */
  async #readBundle(schema: Located, file: string | undefined, subject: Subject): Promise<SchemaBundle> {
    const site = { at: locate(schema), subject, env: this.env };
    const root = file === undefined ? schema : await readSchemaFile(file, subject, this.files, site);
    return bundleSchema(root, subject, this.files);
  }

  async #validator(
    entry: ResolvedEntry,
    gathering: Promise<SchemaBundle | undefined>,
  ): Promise<EntryValidator | undefined> {
    try {
      const found = await gathering;
      return found && withDefaultPositions(await this.validators.get(found, entry), found);
    } catch (error) {
      // The next call reads a broken schema file again, in case it has been fixed.
      const { file } = rethrowUnlessLocatorError(error);
      if (file !== undefined && file !== entry.raw.fields.schema?.source.file) this.files.forget(file);
      throw error;
    }
  }
}
