import { printParseErrorCode, visit } from '#jsonc';
import { LIMITS } from './limits.js';
import { explainSyntaxError } from './syntax-hints.js';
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

const JSON_ERROR_REASONS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'this is not JSON; keys and text need double quotes',
  InvalidEscapeCharacter: 'invalid escape in this string; write a backslash as \\\\',
  EndOfFileExpected: 'more follows after the end of the JSON value; a file holds one document',
};

/** Parses JSON with comments and trailing commas. */
export function parseJson(text: SourceText): Tree {
  const open: { tree: Tree; key: string; keyOffset: number }[] = [];
  let root = leafTree(null, 0);

  function add(tree: Tree): void {
    const parent = open.at(-1);
    if (!parent) root = tree;
    else if (Array.isArray(parent.tree.data)) {
      parent.tree.data.push(tree.data);
      (parent.tree.offsets[2] as Offsets[]).push(tree.offsets);
    } else addPair(text, parent.tree as MapTree, parent.key, parent.keyOffset, tree);
  }

  function begin(tree: Tree): void {
    if (open.length >= LIMITS.depth) throw tooDeepError(text, tree.offsets[0]);
    add(tree);
    open.push({ tree, key: '', keyOffset: 0 });
  }

  visit(
    text.content,
    {
      onObjectBegin: (offset) => begin(emptyMapTree(offset)),
      onArrayBegin: (offset) => begin({ data: [], offsets: [offset, offset, []] }),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (key, keyOffset) => void Object.assign(open.at(-1) ?? {}, { key, keyOffset }),
      onLiteralValue(value, offset, length) {
        const spelling = typeof value === 'number' ? text.content.slice(offset, offset + length) : '';
        add(leafTree(mustStayText(spelling) ? spelling : value, offset));
      },
      onError(code, offset) {
        const name = printParseErrorCode(code);
        const reason = /^0\d/.test(text.content.slice(offset - 1, offset + 1))
          ? 'a JSON number cannot start with 0; put quotes around it'
          : (JSON_ERROR_REASONS[name] ?? name.replace(/\B[A-Z]/g, ' $&').toLowerCase());
        throw explainSyntaxError(text, offset, `${reason}.`, false);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return root;
}
