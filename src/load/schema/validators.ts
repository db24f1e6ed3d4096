import type { Ajv } from 'ajv';
import type { Subject } from '../../errors/fault.js';
import type { Validator } from '../../runtime/catalog.js';
import { type Checks, validatorOf } from '../../runtime/compiled.js';
import { once } from '../../runtime/promises.js';
import type { Cache } from '../read/cache.js';
import { type Bundle, idOf } from './bundle.js';

/** The params that a schema knows of. */
export interface Declared {
  names: string[];
  patterns: string[];
}

/** A validator in the form that the cache and a built catalogue hold. It runs without ajv. */
export interface Stored {
  /** Its `schema` and `rules`, encoded. */
  data: string;
  /** The body of a function that returns the `Checks`. It may use `keywords`, the module of that name. */
  code: string;
  declared: Declared;
}

export interface LoadedValidator extends Validator {
  declared: Declared;
  /** Throws an `Error` that names what cannot be stored. */
  store(): Stored;
}

export const needsKeywords = (code: string) => code.includes('keywords.');

async function restore(stored: Stored): Promise<LoadedValidator> {
  const keywords = needsKeywords(stored.code)
    ? await import('../../runtime/validation/keywords.js')
    : undefined;
  // Not `node:vm`, whose objects would be of another realm than the params under Jest, and so never equal.
  const checks: Checks = new Function('keywords', stored.code)(keywords);
  return { ...validatorOf(stored.data, checks), declared: stored.declared, store: () => stored };
}

/** Compiles schemas, identical ones once. */
export class Validators {
  readonly #compiled = new Map<string, Promise<LoadedValidator>>();
  #inherited: ReadonlyMap<string, Promise<LoadedValidator>>;

  constructor(
    private readonly setUp: ((ajv: Ajv) => void) | undefined,
    private readonly cache: Cache | undefined,
    previous?: Validators,
  ) {
    this.#inherited = previous ? previous.#compiled : new Map();
  }

  /** Lets go of the validators from before a reload that have not been asked for again. */
  prune(): void {
    this.#inherited = new Map();
  }

  async get(bundle: Bundle, subject: Subject): Promise<LoadedValidator> {
    const id = idOf(bundle);
    const make = () => this.#make(id, bundle, subject);
    let mine = false;
    try {
      return await once(this.#compiled, id, () => {
        mine = true;
        return this.#inherited.get(id)?.catch(make) ?? make();
      });
    } catch (error) {
      // A shared failure names another entry and its lines.
      if (mine) throw error;
      return make();
    }
  }

  async #make(id: string, bundle: Bundle, subject: Subject): Promise<LoadedValidator> {
    // What the `ajv` option adds cannot be seen without running it.
    const cache = this.setUp ? undefined : this.cache;
    const shelf = bundle.root.source.file === undefined ? 'code' : '';
    const input = cache ? (await import('./versions.js')).VERSIONS + id : '';
    const stored = cache?.get<Stored>(shelf, id, input);
    const restored = stored && (await restore(stored).catch(() => undefined));
    if (restored) return restored;
    const validator = await (await import('./compile.js')).compile(bundle, subject, this.setUp);
    cache?.set(shelf, id, input, validator.store());
    return validator;
  }
}
