import { printParseErrorCode, visit } from '#jsonc';
import { LIMITS } from '../limits.js';
import { syntaxError } from './syntax-hints.js';
import type { Text } from './text.js';
import { addPair, emptyMap, leaf, type MapTree, type Spot, staysText, type Tree, tooDeep } from './tree.js';

const REASONS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'this is not JSON; keys and text need double quotes',
  InvalidEscapeCharacter: 'invalid escape in this string; write a backslash as \\\\',
  EndOfFileExpected: 'more follows after the end of the JSON value; a file holds one document',
};

/** Parses JSON with comments and trailing commas. */
export function parseJson(text: Text): Tree {
  const open: { tree: Tree; key: string; keyOffset: number }[] = [];
  let root = leaf(null, 0);

  function add(tree: Tree): void {
    const parent = open.at(-1);
    if (!parent) root = tree;
    else if (Array.isArray(parent.tree.data)) {
      parent.tree.data.push(tree.data);
      (parent.tree.spot[2] as Spot[]).push(tree.spot);
    } else addPair(text, parent.tree as MapTree, parent.key, parent.keyOffset, tree);
  }

  function begin(tree: Tree): void {
    if (open.length >= LIMITS.depth) throw tooDeep(text, tree.spot[0]);
    add(tree);
    open.push({ tree, key: '', keyOffset: 0 });
  }

  visit(
    text.content,
    {
      onObjectBegin: (offset) => begin(emptyMap(offset)),
      onArrayBegin: (offset) => begin({ data: [], spot: [offset, offset, []] }),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (key, keyOffset) => void Object.assign(open.at(-1) ?? {}, { key, keyOffset }),
      onLiteralValue(value, offset, length) {
        const spelling = typeof value === 'number' ? text.content.slice(offset, offset + length) : '';
        add(leaf(staysText(spelling) ? spelling : value, offset));
      },
      onError(code, offset) {
        const name = printParseErrorCode(code);
        const reason = /^0\d/.test(text.content.slice(offset - 1, offset + 1))
          ? 'a JSON number cannot start with 0; put quotes around it'
          : (REASONS[name] ?? name.replace(/\B[A-Z]/g, ' $&').toLowerCase());
        throw syntaxError(text, offset, `${reason}.`, false);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return root;
}
