import { type Blame, fault, type Position, type Subject } from '../../errors/fault.js';
import type { Provenance } from '../../runtime/catalog.js';
import { formatPath, type Path, valueAt } from '../../runtime/path.js';
import type { Text } from './text.js';
import type { Spot } from './tree.js';

/** A file's text and the spots in it. Both are worked out only when an error or `describe` asks. */
export type Layout = () => { text: Text; spot: Spot };

/** Data from code has no lines. Its errors go by `label`, or point at the config line that led to it. */
export interface CodeOrigin {
  file?: undefined;
  label: string;
  namedAt?: Place;
}

/** Data that can say where each of its values was written: in a file, or in an object from code. */
export class Source {
  #layout: ReturnType<Layout> | undefined;

  constructor(
    readonly data: unknown,
    /** Where its relative paths start. */
    readonly dir: string,
    readonly origin: { file: string; layout: Layout } | CodeOrigin,
  ) {}

  get file(): string | undefined {
    return this.origin.file;
  }

  /** The position of the value at `path`, or of the nearest value around it that exists. */
  position(path: Path, onKey = false): Position {
    if (this.origin.file === undefined) {
      const { label, namedAt } = this.origin;
      if (namedAt) return namedAt.source.position(namedAt.path);
      return { label: path.length > 0 ? `${label} at ${formatPath(path)}` : label };
    }
    const { text, spot, exact } = this.#find(this.origin.layout, path);
    return text.position(spot[onKey || !exact || spot[2] ? 1 : 0]);
  }

  /** How the scalar at `path` was written. `written` is set for one word without quotes, such as `1.10` or `007`. */
  provenance(path: Path): Provenance {
    if (this.origin.file === undefined) return { from: 'code' };
    const { text, spot, exact } = this.#find(this.origin.layout, path);
    const word = /[\w.+-]+/y;
    word.lastIndex = spot[0];
    return { from: 'file', written: exact && !spot[2] ? word.exec(text.content)?.[0] : undefined };
  }

  /** The part under one top-level field, as a source of its own. */
  within(field: string): Source {
    const { origin } = this;
    const inner =
      origin.file === undefined ? origin : { ...origin, layout: () => this.#find(origin.layout, [field]) };
    return new Source(valueAt(this.data, [field]), this.dir, inner);
  }

  #find(layout: Layout, path: Path): { text: Text; spot: Spot; exact: boolean } {
    this.#layout ??= layout();
    let { text, spot } = this.#layout;
    for (const step of path) {
      const children = spot[2];
      const child = Array.isArray(children) ? children[Number(step)] : children?.get(String(step));
      if (!child) return { text, spot, exact: false };
      spot = child;
    }
    return { text, spot, exact: true };
  }
}

export interface Place {
  source: Source;
  path: Path;
}

/** A position whose line is looked for only when it is read, as it is for an error or `describe`. */
export class LazyPosition implements Position {
  #found: Position | undefined;

  constructor(
    private readonly place: Place,
    private readonly onKey = false,
  ) {}

  get #position(): Position {
    this.#found ??= this.place.source.position(this.place.path, this.onKey);
    return this.#found;
  }

  get file() {
    return this.#position.file;
  }

  get line() {
    return this.#position.line;
  }

  get column() {
    return this.#position.column;
  }

  get excerpt() {
    return this.#position.excerpt;
  }

  get label() {
    return this.#position.label;
  }
}

/** A value that remembers where it was written. */
export interface Placed<T = unknown> extends Place {
  value: T;
}

/** A part of a placed value. */
export function inside<T>({ source, path }: Place, step: string | number, value: T): Placed<T> {
  // A spread would leave room to grow in each of many thousand paths.
  return { source, path: path.concat(step), value };
}

export function blame({ source, path }: Place, subject?: Subject): Blame {
  return (code, reason, cause) => fault(code, reason, { at: source.position(path), subject, cause });
}
