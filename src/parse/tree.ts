import { quote } from '../errors/wording.js';
import { isUnsafeInteger } from '../util/numerals.js';
import { type PlainObject, setOwnProperty } from '../util/values.js';
import { LIMITS } from './limits.js';
import type { SourceText } from './text.js';

/**
 * Where a value starts in the text, where its key starts, and the same for its children. It is a tuple to
 * keep the cache small.
 */
export type Offsets = [value: number, key: number, children?: Map<string, Offsets> | Offsets[]];

/** The result of either parser: the data, and a tree of the same shape that says where each value stands. */
export interface Tree {
  data: unknown;
  offsets: Offsets;
}

export interface MapTree extends Tree {
  data: PlainObject;
  offsets: [number, number, Map<string, Offsets>];
}

export function leafTree(data: unknown, offset: number): Tree {
  return { data, offsets: [offset, offset] };
}

export function emptyMapTree(offset: number): MapTree {
  return { data: {}, offsets: [offset, offset, new Map()] };
}

/** Adds a property, and refuses one that is there already. */
export function addPair(
  text: SourceText,
  map: MapTree,
  key: string,
  keyOffset: number,
  { data, offsets }: Tree,
): void {
  const earlier = map.offsets[2].get(key);
  if (earlier) {
    const { line } = text.position(earlier[1]);
    const reason = `duplicate key ${quote(key)}; it is also on line ${line}. Rename or remove one.`;
    throw text.syntaxError(keyOffset, reason);
  }
  setOwnProperty(map.data, key, data);
  map.offsets[2].set(key, offsets[2] ? [offsets[0], keyOffset, offsets[2]] : [offsets[0], keyOffset]);
}

/** Whether a number would lose its leading zeros or some of its digits. Such a value stays text. */
export function mustStayText(spelling: string): boolean {
  return /^[-+]?0\d+$/.test(spelling) || isUnsafeInteger(spelling);
}

export function tooDeepError(text: SourceText, offset: number): Error {
  const reason = `nested more than ${LIMITS.depth} levels deep, which is the limit.`;
  return text.syntaxError(offset, reason, 'LIMIT_EXCEEDED');
}
