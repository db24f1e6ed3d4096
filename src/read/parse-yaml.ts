import { Composer, type CST, type Document, isScalar, Lexer, Parser, type YAMLError } from 'yaml';
import { LIMITS } from '../data/limits.js';
import { clip, printable } from '../errors/wording.js';
import { syntaxError } from './syntax-hints.js';
import type { Text } from './text.js';
import { leaf, type Tree, tooDeep } from './tree.js';
import { toTree } from './yaml-tree.js';

const OPTIONS = {
  schema: 'core',
  resolveKnownTags: false,
  stringKeys: true,
  // yaml compares every key with every other; `addPair` finds duplicates in linear time.
  uniqueKeys: false,
} as const;

const ADVICE: Partial<Record<YAMLError['code'], string>> = {
  TAG_RESOLVE_FAILED: 'Unknown tags are refused; text that starts with "!" needs quotes.',
  BAD_DQ_ESCAPE: 'Write a backslash as \\\\, or use single quotes.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation; text that holds ": " needs quotes.',
  MULTILINE_IMPLICIT_KEY: 'Check the indentation, and that each key is followed by ": ".',
  BAD_SCALAR_START: 'Put quotes around it.',
};

/** Feeds the parser by hand, to stop at runaway nesting before it fills the heap or the stack. */
function* tokens(text: Text): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text.content)) {
    yield* parser.next(lexeme);
    // Besides the open collections, the stack holds the document and a scalar.
    if (parser.stack.length > LIMITS.depth + 2) throw tooDeep(text, parser.offset - lexeme.length);
  }
  yield* parser.end();
}

function isEmpty({ contents }: Document.Parsed): boolean {
  return !contents || (isScalar(contents) && contents.value === null);
}

/** Parses one YAML 1.2 document, with merge keys. */
export function parseYaml(text: Text): Tree {
  let found: Document.Parsed | undefined;
  for (const document of new Composer(OPTIONS).compose(tokens(text), true, text.content.length)) {
    const problem = document.errors[0] ?? document.warnings.find(({ code }) => /TAG|COLLECTION/.test(code));
    if (problem) {
      const reason = `${printable(clip(problem.message))}. ${ADVICE[problem.code] ?? ''}`.trim();
      throw syntaxError(text, problem.pos[0], reason, true);
    }
    if (isEmpty(document)) continue;
    if (found) {
      const reason = 'a second document starts here, and a file holds one. Remove the "---", or use include.';
      throw text.error(document.range[0], reason);
    }
    found = document;
  }
  return found?.contents ? toTree(text, found.contents) : leaf(null, 0);
}
