// The exports of a file that we compile. A re-export holds no copy of a value: it reads the module that owns the value.

import type { PlainObject } from '../../util/values.js';
import type { ModuleNames } from './names.js';

/** One exported variable. The modules that export it again share this object. */
export interface Binding {
  read(): unknown;
  /** These run when a file that we compile assigns the variable. */
  watchers: (() => void)[];
}

type ExportListener = (name: string, binding: Binding) => void;

export const bindProperty = (holder: unknown, name: string): Binding => ({
  read: () => Object(holder)[name],
  watchers: [],
});

/** The rank of an export that the file names. That of an `export *` is its position, so the last one wins. */
const NAMED = Infinity;

export class Namespace {
  /** What `import * as` gives. */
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

  /** Assigns an export that the file owns. */
  set(name: string, value: unknown): void {
    if (this.#reexported.has(name)) return;
    const known = this.#bindings.get(name);
    if (known?.rank === NAMED) {
      Reflect.set(this.object, name, value);
      for (const watcher of known.binding.watchers) watcher();
    } else this.#add(name, bindProperty(this.object, name), NAMED, { value, writable: true });
  }

  /** Calls `listener` for each export, and for each that comes later, as one from a package does once that is loaded. */
  onExport(listener: ExportListener): void {
    const known = [...this.#bindings];
    this.#listeners.push(listener);
    for (const [name, { binding }] of known) listener(name, binding);
  }

  /** Exports the export `name` of an imported module again, if the file says so. */
  reexport(specifier: string, name: string, binding: Binding): void {
    const property = { get: binding.read };
    for (const one of this.names.reexported)
      if (one.specifier === specifier && one.name === name) this.#add(one.alias, binding, NAMED, property);
    const rank = this.names.stars.lastIndexOf(specifier);
    if (rank >= 0 && name !== 'default' && !this.#reexported.has(name))
      this.#add(name, binding, rank, property);
  }

  #add(name: string, binding: Binding, rank: number, property: PropertyDescriptor): void {
    const known = this.#bindings.get(name);
    // In a cycle of `export *`, a binding comes back to where it has been.
    if (name === '__esModule' || (known && (known.binding === binding || known.rank > rank))) return;
    this.#bindings.set(name, { binding, rank });
    Object.defineProperty(this.object, name, { ...property, enumerable: true, configurable: true });
    for (const listener of this.#listeners) listener(name, binding);
  }
}
