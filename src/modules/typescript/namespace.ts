// The exports of a file that we compile. A re-export holds no copy of a value: it reads the module that owns the value.

import type { PlainObject } from '../../util/values.js';
import type { ModuleNames } from './names.js';

/** One exported variable. The modules that export it again share this object. */
export interface Binding {
  read(): unknown;
  /** Returns the value for a debugger. It calls no getter, since that could connect to a database too early. */
  peek(): unknown;
  /** It is set if a file that we compile owns the variable. These functions run when the file assigns it. */
  watchers?: (() => void)[];
}

type ExportListener = (name: string, binding: Binding) => void;

/** The rank of an export that the file names. That of an `export *` is its position, so the last one wins. */
const NAMED = Infinity;

export class Namespace {
  /** What `import * as` gives. An export becomes one of its keys when it first has a value. */
  readonly object: PlainObject = Object.create(null, {
    [Symbol.toStringTag]: { value: 'Module' },
    __esModule: { value: true },
  });
  readonly #bindings = new Map<string, { binding: Binding; rank: number }>();
  readonly #listeners: ExportListener[] = [];
  /** The names that the file re-exports one by one. */
  readonly #reexported: Set<string>;

  constructor(private readonly names: ModuleNames) {
    this.#reexported = new Set(names.reexported.map(({ alias }) => alias));
    for (const name of names.own) this.set(name, undefined);
  }

  has(name: string): boolean {
    return this.#bindings.has(name);
  }

  /** Assigns an export that the file owns. */
  set(name: string, value: unknown): void {
    // For `import { pool } …; export { pool }`, the compiler's code hands us a copy, which would go stale. It only says
    // where the key belongs.
    if (this.#reexported.has(name)) {
      const property = Object.getOwnPropertyDescriptor(this.object, name);
      if (property && delete this.object[name]) Object.defineProperty(this.object, name, property);
      return;
    }
    const read = () => this.object[name];
    if (this.#bindings.get(name)?.rank !== NAMED) this.#add(name, { read, peek: read, watchers: [] }, NAMED);
    if (Object.is(read(), value)) return;
    Reflect.set(this.object, name, value);
    for (const watcher of this.#bindings.get(name)?.binding.watchers ?? []) watcher();
  }

  /** Calls `listener` for each export, and for each that comes later, as one from a package does once that is loaded. */
  onExport(listener: ExportListener): void {
    const keys = new Set([...Object.keys(this.object), ...this.#bindings.keys()]);
    this.#listeners.push(listener);
    for (const name of keys) {
      const known = this.#bindings.get(name);
      if (known) listener(name, known.binding);
    }
  }

  /** Exports the export `name` of an imported module again, if the file says so. */
  reexport(specifier: string, name: string, binding: Binding): void {
    for (const one of this.names.reexported)
      if (one.specifier === specifier && one.name === name) this.#forward(one.alias, binding, NAMED);
    const rank = this.names.stars.lastIndexOf(specifier);
    if (rank >= 0 && name !== 'default' && !this.#reexported.has(name)) this.#forward(name, binding, rank);
  }

  #forward(name: string, binding: Binding, rank: number): void {
    if (!this.#add(name, binding, rank)) return;
    const set = (value: unknown) => Object.defineProperty(this.object, name, { value, writable: true });
    const define = () => {
      const hasValue = !binding.watchers || binding.read() !== undefined;
      if (hasValue && !(name in this.object) && this.#bindings.get(name)?.binding === binding)
        Object.defineProperty(this.object, name, {
          get: binding.read,
          set,
          enumerable: true,
          configurable: true,
        });
    };
    binding.watchers?.push(define);
    define();
  }

  /** Returns whether `binding` has become the export `name`. */
  #add(name: string, binding: Binding, rank: number): boolean {
    const known = this.#bindings.get(name);
    // In a cycle of `export *`, a binding comes back to where it has been.
    if (name === '__esModule' || (known && (known.binding === binding || known.rank > rank))) return false;
    if (known) delete this.object[name];
    this.#bindings.set(name, { binding, rank });
    for (const listener of this.#listeners) listener(name, binding);
    return true;
  }
}
