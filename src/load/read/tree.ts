import { quote } from '../../errors/wording.js';
import { isTooLarge } from '../../runtime/validation/convert.js';
import { type Data, setOwn } from '../../runtime/values.js';
import { LIMITS } from '../limits.js';
import type { Text } from './text.js';

/** Where a value starts, where its key starts, and the same for its children. Compact, because it is cached. */
export type Spot = [value: number, key: number, children?: Map<string, Spot> | Spot[]];

/** What either parser gives: data, and a tree of the same shape that says where it stands. */
export interface Tree {
  data: unknown;
  spot: Spot;
}

export interface MapTree extends Tree {
  data: Data;
  spot: [number, number, Map<string, Spot>];
}

export function leaf(data: unknown, offset: number): Tree {
  return { data, spot: [offset, offset] };
}

export function emptyMap(offset: number): MapTree {
  return { data: {}, spot: [offset, offset, new Map()] };
}

/** Adds a property, and refuses one that is there already. */
export function addPair(
  text: Text,
  map: MapTree,
  key: string,
  keyOffset: number,
  { data, spot }: Tree,
): void {
  const earlier = map.spot[2].get(key);
  if (earlier) {
    const { line } = text.position(earlier[1]);
    throw text.error(
      keyOffset,
      `duplicate key ${quote(key)}; it is also on line ${line}. Rename or remove one.`,
    );
  }
  setOwn(map.data, key, data);
  map.spot[2].set(key, spot[2] ? [spot[0], keyOffset, spot[2]] : [spot[0], keyOffset]);
}

/** Whether a number would lose something of this spelling: leading zeros, or digits. It then stays text. */
export function staysText(spelling: string): boolean {
  return /^[-+]?0\d+$/.test(spelling) || isTooLarge(spelling);
}

export function tooDeep(text: Text, offset: number): Error {
  return text.error(
    offset,
    `nested more than ${LIMITS.depth} levels deep, which is the limit.`,
    'LIMIT_EXCEEDED',
  );
}
