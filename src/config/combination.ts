import { type Located, locateChild } from '../parse/source.js';
import type { Path } from '../util/path.js';

/**
 * The lists of a matrix by name. In `{ type: [tax, audit], state: [AL, AK, CA] }`, `state` moves to its next
 * value with every combination, and `type` with every third. So their strides are 1 and 3.
 */
export type Axes = ReadonlyMap<string, { list: Located<readonly unknown[]>; stride: number }>;

/**
 * One value from each list of a matrix. Only its index is stored, since there may be 100,000 combinations.
 */
export class Combination {
  constructor(
    private readonly axes: Axes,
    private readonly index: number,
    /** The path of the entry that has the matrix. */
    private readonly entryPath: Path,
  ) {}

  /** A variant's matrix counts as its keys written out, so it holds only for the strings of its own entry. */
  get isPrivate(): boolean {
    return this.entryPath[0] === 'variants';
  }

  isWrittenAround({ path }: Located): boolean {
    return this.entryPath.every((step, i) => step === path[i]);
  }

  get names(): string[] {
    return [...this.axes.keys()];
  }

  get(name: string): Located | undefined {
    const axis = this.axes.get(name);
    if (!axis) return undefined;
    const position = Math.floor(this.index / axis.stride) % axis.list.value.length;
    return locateChild(axis.list, position, axis.list.value[position]);
  }
}
