import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { didYouMean, quote } from '../errors/wording.js';
import { isPlainObject, setOwnProperty } from '../util/values.js';
import { LIMITS } from './limits.js';
import { explainSyntaxError, refuseLookAlikes } from './syntax-hints.js';
import type { SourceText } from './text.js';
import {
  addPair,
  emptyMapTree,
  leafTree,
  type MapTree,
  mustStayText,
  type Offsets,
  type Tree,
  tooDeepError,
} from './tree.js';

/** Long text counts as one value per this many characters, or aliases of it could fill the heap unnoticed. */
const CHARACTERS_PER_VALUE = 32;

/** A tree, with the number of its values and of its levels. */
export interface MeasuredTree {
  tree: Tree;
  values: number;
  height: number;
}

interface Merge {
  maps: MapTree[];
  position: number;
}

/** Merged keys stand where their `<<` does. A key that is written out wins over a merged one, and an earlier merge over a later. */
function applyMerges(written: MapTree, merges: readonly Merge[]): MapTree {
  const result = emptyMapTree(written.offsets[0]);
  function take(name: string, from: MapTree): void {
    if (result.offsets[2].has(name)) return;
    const { data, offsets } = written.offsets[2].has(name) ? written : from;
    setOwnProperty(result.data, name, data[name]);
    result.offsets[2].set(name, offsets[2].get(name) as Offsets);
  }
  const names = [...written.offsets[2].keys()];
  let taken = 0;
  for (const { maps, position } of [...merges, { maps: [], position: names.length }]) {
    for (const name of names.slice(taken, position)) take(name, written);
    for (const map of maps) for (const name of map.offsets[2].keys()) take(name, map);
    taken = position;
  }
  return result;
}

/**
 * Turns yaml's nodes into data. An alias shares the data of its anchor, and its size is only counted. So one
 * anchor can serve thousands of entries, while an alias bomb is refused at once. `early` has the collections
 * that have been converted already, by their offsets.
 */
export function yamlToTree(
  text: SourceText,
  root: ParsedNode,
  early?: ReadonlyMap<number, MeasuredTree>,
): MeasuredTree {
  /** An anchor maps to undefined while its own node is being converted. */
  const anchors = new Map<string, MeasuredTree | undefined>();
  let values = 0;
  let deepest = 0;

  function convert(node: ParsedNode, depth: number, couldBeKey = true): Tree {
    if (isAlias(node)) return convertAlias(node, depth);
    if (!node.anchor) return convertContent(node, depth, couldBeKey);
    const before = { values, deepest };
    deepest = depth;
    anchors.set(node.anchor, undefined);
    const tree = convertContent(node, depth, couldBeKey);
    anchors.set(node.anchor, { tree, values: values - before.values, height: deepest - depth });
    deepest = Math.max(deepest, before.deepest);
    return tree;
  }

  function noteDepth(depth: number, offset: number): void {
    if (depth > LIMITS.depth) throw tooDeepError(text, offset);
    if (depth > deepest) deepest = depth;
  }

  function convertAlias({ source: name, range: [offset] }: Alias.Parsed, depth: number): Tree {
    const anchor = anchors.get(name);
    if (!anchor && anchors.has(name)) {
      const reason = `the anchor ${quote(name)} refers to itself, without end.`;
      throw text.syntaxError(offset, reason, 'LIMIT_EXCEEDED');
    }
    if (!anchor) {
      const advice = didYouMean(name, anchors.keys()) || ' Text that starts with "*" needs quotes.';
      throw text.syntaxError(offset, `no anchor ${quote(name)} is set before this alias.${advice}`);
    }
    values += anchor.values;
    if (values > LIMITS.values) {
      const reason = `aliases expand to more than ${LIMITS.values.toLocaleString('en')} values, which is the limit.`;
      throw text.syntaxError(offset, reason, 'LIMIT_EXCEEDED');
    }
    noteDepth(depth + anchor.height, offset);
    return anchor.tree;
  }

  function convertContent(node: Exclude<ParsedNode, Alias.Parsed>, depth: number, couldBeKey: boolean): Tree {
    const [offset] = node.range;
    values++;
    if (isScalar(node)) return leafTree(convertScalar(node, couldBeKey), offset);
    const done = node.items.length === 0 ? early?.get(offset) : undefined;
    noteDepth(depth + (done?.height ?? 1), offset);
    if (done) {
      values += done.values - 1;
      return done.tree;
    }
    if (isMap(node)) return convertMap(node, depth + 1);
    const items = node.items.map((item) => convert(item, depth + 1));
    return {
      data: items.map((item) => item.data),
      offsets: [offset, offset, items.map((item) => item.offsets)],
    };
  }

  function convertScalar({ value, source, type, range, tag }: Scalar.Parsed, couldBeKey: boolean): unknown {
    if (type === 'PLAIN') refuseLookAlikes(text, range[0], range[1], couldBeKey);
    if (tag === '!') {
      const reason = 'a lone "!" is an unknown tag; text that starts with it needs quotes.';
      throw text.syntaxError(range[0], reason);
    }
    values += Math.floor(source.length / CHARACTERS_PER_VALUE);
    return typeof value === 'number' && mustStayText(source) ? source : value;
  }

  function convertMap(node: YAMLMap.Parsed, depth: number): Tree {
    const result = emptyMapTree(node.range[0]);
    /** The maps that `<<` merges, each with the number of keys that are written above it. */
    const merges: Merge[] = [];
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw text.syntaxError(key.range[0], 'a key must be plain text.');
      const [offset, end] = key.range;
      const name = String(convert(key, depth).data);
      values--;
      if (!value) {
        const reason = `${quote(name)} has no value. Follow a key with ": ", and quote text that holds a comma.`;
        throw explainSyntaxError(text, offset, reason, true);
      }
      const tree = convert(
        value,
        depth,
        isScalar(value) && text.content.slice(end, value.range[0]).includes('\n'),
      );
      if (name === '<<' && key.type === 'PLAIN')
        merges.push({ maps: mergeSources(tree, offset) as MapTree[], position: result.offsets[2].size });
      else addPair(text, result, name, offset, tree);
    }
    return merges.length > 0 ? applyMerges(result, merges) : result;
  }

  function mergeSources(tree: Tree, offset: number): Tree[] {
    const { data, offsets } = tree;
    const sources = Array.isArray(data)
      ? (offsets[2] as Offsets[]).map((at, i) => ({ data: data[i], offsets: at }))
      : [tree];
    if (sources.every((source) => isPlainObject(source.data))) return sources;
    throw text.syntaxError(offset, '"<<" merges a map or a list of maps, such as *defaults.');
  }

  return { tree: convert(root, 0), values, height: deepest };
}
