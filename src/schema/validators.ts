import type { Ajv } from 'ajv';
import type { Subject } from '../errors/problem.js';
import { assembleValidator, type CheckFunctions } from '../json-schema/validator.js';
import type { Cache } from '../system/cache.js';
import { memoizeAsync } from '../util/promises.js';
import { getBundleId, type SchemaBundle } from './bundle.js';
import type { LoadedValidator, StoredValidator } from './compile.js';
import type { SchemaLint } from './lint.js';

export const needsKeywords = (code: string) => code.includes('keywords.');

async function restoreValidator(stored: StoredValidator): Promise<LoadedValidator> {
  const keywords = needsKeywords(stored.code) ? await import('../json-schema/keywords.js') : undefined;
  // We avoid `node:vm`. Under Jest, its objects would be of another realm than the params, and never equal to
  // them.
  const checks: CheckFunctions = new Function('keywords', stored.code)(keywords);
  const { data, declared, defaultPlaces } = stored;
  return { ...assembleValidator(data, checks), declared, defaultPlaces, store: () => stored };
}

/**
 * Compiles each distinct schema once. It looks in the store from before a reload, and in the cache, first.
 */
export class ValidatorStore {
  readonly #compiled = new Map<string, Promise<LoadedValidator>>();
  readonly #linted = new Map<string, Promise<SchemaLint>>();
  #inherited: ReadonlyMap<string, Promise<LoadedValidator>>;

  constructor(
    readonly configureAjv: ((ajv: Ajv) => void) | undefined,
    private readonly cache: Cache | undefined,
    previous?: ValidatorStore,
  ) {
    this.#inherited = previous ? previous.#compiled : new Map();
  }

  /** Drops the validators from before a reload that have not been asked for again. */
  prune(): void {
    this.#inherited = new Map();
  }

  async get(bundle: SchemaBundle, subject: Subject): Promise<LoadedValidator> {
    const id = getBundleId(bundle);
    const make = () => this.#make(id, bundle, subject);
    let isFirstCaller = false;
    try {
      return await memoizeAsync(this.#compiled, id, () => {
        isFirstCaller = true;
        return this.#inherited.get(id)?.catch(make) ?? make();
      });
    } catch (error) {
      // The shared error names another entry and its lines, so this entry compiles again to get its own.
      if (isFirstCaller) throw error;
      return make();
    }
  }

  /** Finds what is probably not meant in a schema that has compiled. */
  lint(bundle: SchemaBundle, subject: Subject): Promise<SchemaLint> {
    const lint = async () => (await import('./lint.js')).lintSchema(bundle, subject, this.configureAjv);
    return memoizeAsync(this.#linted, getBundleId(bundle), lint);
  }

  async #make(id: string, bundle: SchemaBundle, subject: Subject): Promise<LoadedValidator> {
    // The cache cannot know what the `ajv` option adds, so it is not used with that option.
    const cache = this.configureAjv ? undefined : this.cache;
    const section = bundle.root.source.file === undefined ? 'code' : '';
    const input = cache ? (await import('./versions.js')).AJV_VERSIONS + id : '';
    const stored = cache?.get<StoredValidator>(section, id, input);
    const restored = stored && (await restoreValidator(stored).catch(() => undefined));
    if (restored) return restored;
    const validator = await (await import('./compile.js')).compileSchema(bundle, subject, this.configureAjv);
    cache?.set(section, id, input, validator.store());
    return validator;
  }
}
