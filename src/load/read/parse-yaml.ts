import { Composer, type CST, type Document, isScalar, Lexer, Parser, type YAMLError } from 'yaml';
import { expected } from '../../errors/fault.js';
import { clip, printable } from '../../errors/wording.js';
import { LIMITS, TOO_MANY_KEYS } from '../limits.js';
import { syntaxError } from './syntax-hints.js';
import type { Text } from './text.js';
import { leaf, type Tree, tooDeep } from './tree.js';
import { type Measured, toTree } from './yaml-tree.js';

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

/**
 * Converts a finished entry ahead of the rest and empties its token. yaml's tokens and nodes take over a hundred
 * times the memory of the text, and this way only those of one entry are alive. Errors are left for the final pass.
 */
function convertEarly(text: Text, token: CST.Token, early: Map<number, Measured>): void {
  if (token.type !== 'block-map' && token.type !== 'flow-collection') return;
  const [document] = new Composer(OPTIONS).compose([
    { type: 'document', offset: token.offset, start: [], value: token },
  ]);
  if (!document?.contents || document.errors.length > 0) return;
  try {
    early.set(token.offset, toTree(text, document.contents));
    token.items = [];
  } catch (error) {
    expected(error);
  }
}

/** Feeds the parser by hand, to stop at runaway nesting before it fills the heap or the stack. */
function* tokens(text: Text, early: Map<number, Measured>): Generator<CST.Token> {
  const parser = new Parser();
  let lastFinished: CST.Token | undefined;
  /** The offset of the latest anchor, alias or tag. Those mean something only in the whole document. */
  let lastReference = -1;
  for (const lexeme of new Lexer().lex(text.content)) {
    if (lexeme[0] === '&' || lexeme[0] === '*' || lexeme[0] === '!') lastReference = parser.offset;
    for (const token of parser.next(lexeme)) yield token;
    // Besides the open collections, the stack holds the document and a scalar.
    if (parser.stack.length > LIMITS.depth + 2) throw tooDeep(text, parser.offset - lexeme.length);

    const section = parser.stack[2];
    if (section?.type !== 'block-map') continue;
    const surplus = section.items[LIMITS.keys]?.key;
    if (surplus) throw text.error(surplus.offset, TOO_MANY_KEYS, 'LIMIT_EXCEEDED');
    // The parser may still add a comment to the entry before the current one, but not to the one before that.
    const finished = section.items.at(-3)?.value;
    if (finished && finished !== lastFinished && lastReference < finished.offset)
      convertEarly(text, finished, early);
    lastFinished = finished;
  }
  yield* parser.end();
}

function isEmpty({ contents }: Document.Parsed): boolean {
  return !contents || (isScalar(contents) && contents.value === null);
}

/** Parses one YAML 1.2 document, with merge keys. */
export function parseYaml(text: Text): Tree {
  const early = new Map<number, Measured>();
  let found: Document.Parsed | undefined;
  for (const document of new Composer(OPTIONS).compose(tokens(text, early), true, text.content.length)) {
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
  return found?.contents ? toTree(text, found.contents, early).tree : leaf(null, 0);
}
