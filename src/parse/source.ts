import type { Provenance } from '../errors/problem.js';
import { createError, type Position } from '../errors/problem.js';
import { describeValue, truncate } from '../errors/wording.js';
import { deepCopy, UncopyableError } from '../util/copy.js';
import { formatPath, getAtPath, type Path } from '../util/path.js';
import { isPlainObject } from '../util/values.js';
import type { SourceText } from './text.js';
import type { Offsets } from './tree.js';

/**
 * Returns a file's text and the offsets of its values. It is called only when an error or `describe` needs a
 * line.
 */
export type GetLayout = () => { text: SourceText; offsets: Offsets };

/**
 * Data from code has no lines. Its errors show the `label`, or point at `namedAt`, the config line that led
 * to it.
 */
export interface CodeOrigin {
  file?: undefined;
  label: string;
  namedAt?: SourceLocation;
}

/** The data of a file or of an object from code. It can say where each of its values was written. */
export class Source {
  #layout: ReturnType<GetLayout> | undefined;

  constructor(
    readonly data: unknown,
    /** The folder that its relative paths start from. */
    readonly dir: string,
    readonly origin: { file: string; layout: GetLayout } | CodeOrigin,
  ) {}

  get file(): string | undefined {
    return this.origin.file;
  }

  /** Returns the position of the value at `path`, or of the nearest value around it that exists. */
  position(path: Path, onKey = false): Position {
    if (this.origin.file === undefined) {
      const { label, namedAt } = this.origin;
      if (namedAt) return namedAt.source.position(namedAt.path);
      return { label: path.length > 0 ? `${label} at ${formatPath(path)}` : label };
    }
    const { text, offsets, exact } = this.#find(this.origin.layout, path);
    return text.position(offsets[onKey || !exact || offsets[2] ? 1 : 0]);
  }

  /**
   * Says how the scalar at `path` was written. `written` is set for one word without quotes, such as `1.10`
   * or `007`.
   */
  provenance(path: Path): Provenance {
    if (this.origin.file === undefined) return { from: 'code' };
    const { text, offsets, exact } = this.#find(this.origin.layout, path);
    const word = /[\w.+-]+/y;
    word.lastIndex = offsets[0];
    return { from: 'file', written: exact && !offsets[2] ? word.exec(text.content)?.[0] : undefined };
  }

  /** Returns one top-level field as a source of its own. */
  within(field: string): Source {
    const { origin } = this;
    const inner =
      origin.file === undefined ? origin : { ...origin, layout: () => this.#find(origin.layout, [field]) };
    return new Source(getAtPath(this.data, [field]), this.dir, inner);
  }

  #find(layout: GetLayout, path: Path): { text: SourceText; offsets: Offsets; exact: boolean } {
    this.#layout ??= layout();
    let { text, offsets } = this.#layout;
    for (const step of path) {
      const children = offsets[2];
      const child = Array.isArray(children) ? children[Number(step)] : children?.get(String(step));
      if (!child) return { text, offsets, exact: false };
      offsets = child;
    }
    return { text, offsets, exact: true };
  }
}

/** The address of one value in a source. */
export interface SourceLocation {
  source: Source;
  path: Path;
}

/** A position that looks for its line only when it is read. */
export class LazyPosition implements Position {
  #found: Position | undefined;

  constructor(
    private readonly location: SourceLocation,
    private readonly onKey = false,
  ) {}

  get #position(): Position {
    this.#found ??= this.location.source.position(this.location.path, this.onKey);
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

/** A value together with its address. */
export interface Located<T = unknown> extends SourceLocation {
  value: T;
}

/** Returns a property or an item of a located value, with its address. */
export function locateChild<T>(
  { source, path }: SourceLocation,
  step: string | number,
  value: T,
): Located<T> {
  // `concat` allocates exactly. A spread would leave room to grow in each of many thousands of paths.
  return { source, path: path.concat(step), value };
}

/** Returns the position of a value or, with `onKey`, that of its key. */
export const locate = (location: SourceLocation, onKey = false): Position =>
  new LazyPosition(location, onKey);

/** Makes a source for data from code. It holds a copy, so the caller may change the object afterwards. */
export function sourceFromObject(data: unknown, dir: string, origin: CodeOrigin): Source {
  const at = new Source(undefined, dir, origin).position([]);
  if (!isPlainObject(data)) {
    throw createError('CONFIG_INVALID', `must be a plain object, but is ${describeValue(data)}.`, { at });
  }
  try {
    return new Source(deepCopy(data), dir, origin);
  } catch (error) {
    if (!(error instanceof UncopyableError)) throw error;
    const reason = `${truncate(formatPath(error.path))} ${error.message}.`;
    throw createError(error.circular ? 'CONFIG_INVALID' : 'LIMIT_EXCEEDED', reason, { at });
  }
}
