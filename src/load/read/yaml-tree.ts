import { type Alias, isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { quote, suggest } from '../../errors/wording.js';
import { isPlain, setOwn } from '../../runtime/values.js';
import { LIMITS } from '../limits.js';
import { refuseLookAlikes, syntaxError } from './syntax-hints.js';
import type { Text } from './text.js';
import { addPair, emptyMap, leaf, type MapTree, type Spot, staysText, type Tree, tooDeep } from './tree.js';

/** Long text counts as one value per this many characters, or aliases of it could fill the heap unnoticed. */
const CHARACTERS_PER_VALUE = 32;

/** A tree, with the number of values and of levels in it. */
export interface Measured {
  tree: Tree;
  values: number;
  height: number;
}

/**
 * Turns yaml's nodes into data. An alias shares its anchor's data, and what it would amount to if written
 * out is only counted: one anchor can serve thousands of entries, and a bomb is refused at once.
 * `early` has the collections that are converted already, by their offsets.
 */
export function toTree(text: Text, root: ParsedNode, early?: ReadonlyMap<number, Measured>): Measured {
  /** Undefined while the anchored node is still open. */
  const anchors = new Map<string, Measured | undefined>();
  let values = 0;
  let deepest = 0;

  function convert(node: ParsedNode, depth: number, couldBeKey = true): Tree {
    if (isAlias(node)) return alias(node, depth);
    if (!node.anchor) return content(node, depth, couldBeKey);
    const before = { values, deepest };
    deepest = depth;
    anchors.set(node.anchor, undefined);
    const tree = content(node, depth, couldBeKey);
    anchors.set(node.anchor, { tree, values: values - before.values, height: deepest - depth });
    deepest = Math.max(deepest, before.deepest);
    return tree;
  }

  function reach(depth: number, offset: number): void {
    if (depth > LIMITS.depth) throw tooDeep(text, offset);
    if (depth > deepest) deepest = depth;
  }

  function alias({ source: name, range: [offset] }: Alias.Parsed, depth: number): Tree {
    const anchor = anchors.get(name);
    if (!anchor && anchors.has(name)) {
      throw text.error(offset, `the anchor ${quote(name)} refers to itself, without end.`, 'LIMIT_EXCEEDED');
    }
    if (!anchor) {
      const advice = suggest(name, anchors.keys()) || ' Text that starts with "*" needs quotes.';
      throw text.error(offset, `no anchor ${quote(name)} is set before this alias.${advice}`);
    }
    values += anchor.values;
    if (values > LIMITS.values) {
      const reason = `aliases expand to more than ${LIMITS.values.toLocaleString('en')} values, which is the limit.`;
      throw text.error(offset, reason, 'LIMIT_EXCEEDED');
    }
    reach(depth + anchor.height, offset);
    return anchor.tree;
  }

  function content(node: Exclude<ParsedNode, Alias.Parsed>, depth: number, couldBeKey: boolean): Tree {
    const [offset] = node.range;
    values++;
    if (isScalar(node)) return leaf(scalar(node, couldBeKey), offset);
    const done = node.items.length === 0 ? early?.get(offset) : undefined;
    reach(depth + (done?.height ?? 1), offset);
    if (done) {
      values += done.values - 1;
      return done.tree;
    }
    if (isMap(node)) return map(node, depth + 1);
    const items = node.items.map((item) => convert(item, depth + 1));
    return { data: items.map((item) => item.data), spot: [offset, offset, items.map((item) => item.spot)] };
  }

  function scalar({ value, source, type, range, tag }: Scalar.Parsed, couldBeKey: boolean): unknown {
    if (type === 'PLAIN') refuseLookAlikes(text, range[0], range[1], couldBeKey);
    if (tag === '!')
      throw text.error(range[0], 'a lone "!" is an unknown tag; text that starts with it needs quotes.');
    values += Math.floor(source.length / CHARACTERS_PER_VALUE);
    return typeof value === 'number' && staysText(source) ? source : value;
  }

  function map(node: YAMLMap.Parsed, depth: number): Tree {
    const result = emptyMap(node.range[0]);
    const merged: Tree[] = [];
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw text.error(key.range[0], 'a key must be plain text.');
      const [offset, end] = key.range;
      const name = String(convert(key, depth).data);
      values--;
      if (!value) {
        const reason = `${quote(name)} has no value. Follow a key with ": ", and quote text that holds a comma.`;
        throw syntaxError(text, offset, reason, true);
      }
      const tree = convert(
        value,
        depth,
        isScalar(value) && text.content.slice(end, value.range[0]).includes('\n'),
      );
      if (name === '<<' && key.type === 'PLAIN') merged.push(...mergeSources(tree, offset));
      else addPair(text, result, name, offset, tree);
    }
    // Keys that are written out win over merged ones, and earlier merges over later ones.
    for (const { data, spot } of merged as MapTree[]) {
      for (const [name, child] of spot[2]) {
        if (result.spot[2].has(name)) continue;
        setOwn(result.data, name, data[name]);
        result.spot[2].set(name, child);
      }
    }
    return result;
  }

  function mergeSources(tree: Tree, offset: number): Tree[] {
    const { data, spot } = tree;
    const sources = Array.isArray(data)
      ? (spot[2] as Spot[]).map((at, i) => ({ data: data[i], spot: at }))
      : [tree];
    if (sources.every((source) => isPlain(source.data))) return sources;
    throw text.error(offset, '"<<" merges a map or a list of maps, such as *defaults.');
  }

  return { tree: convert(root, 0), values, height: deepest };
}
