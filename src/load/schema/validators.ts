import type { Ajv, ValidateFunction } from 'ajv';
import type { Subject } from '../../errors/fault.js';
import { once } from '../../runtime/promises.js';
import type { Cache } from '../read/cache.js';
import type { Bundle } from './bundle.js';
import { fromCode, generatorVersions, toCode } from './stored.js';

export interface Validator {
  /** Changes nothing. */
  check: ValidateFunction;
  /** Also writes defaults into the data; unset if the schema has none. */
  fill: ValidateFunction | undefined;
}

/** Compiles schemas, identical ones once. */
export class Validators {
  readonly #compiled = new Map<string, Promise<Validator>>();
  #inherited: ReadonlyMap<string, Promise<Validator>>;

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

  async get(bundle: Bundle, subject: Subject): Promise<Validator> {
    const id = JSON.stringify(bundle.map(({ url, ready }) => [url, ready]));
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

  async #make(id: string, bundle: Bundle, subject: Subject): Promise<Validator> {
    // Custom keywords cannot be stored, and a schema from code may hold a value from the environment.
    const cache =
      this.setUp || bundle.some(({ source }) => source.file === undefined) ? undefined : this.cache;
    const input = cache ? id + (await generatorVersions()) : '';
    const stored = cache?.get<string[]>(id, input);
    let functions = stored && (await Promise.all(stored.map(fromCode)).catch(() => undefined));
    if (!functions) {
      const compiled = await (await import('./compile.js')).compile(bundle, subject, this.setUp);
      cache?.set(id, input, await toCode(compiled));
      functions = compiled.map(({ validate }) => validate);
    }
    const [check, fill] = functions as [ValidateFunction, ValidateFunction?];
    return { check, fill };
  }
}
