import { Composer, type CST, type Document, isScalar, Lexer, Parser, type YAMLError } from 'yaml';
import { LocatorError } from '../errors/locator-error.js';
import { catchLocatorError } from '../errors/problem.js';
import { escapeControls, truncate } from '../errors/wording.js';
import type { Pause } from '../system/pause.js';
import { LIMITS, TOO_MANY_KEYS } from './limits.js';
import { explainSyntaxError } from './syntax-hints.js';
import type { SourceText } from './text.js';
import { leafTree, type Tree, tooDeepError } from './tree.js';
import { type MeasuredTree, yamlToTree } from './yaml-tree.js';

const YAML_OPTIONS = {
  schema: 'core',
  resolveKnownTags: false,
  stringKeys: true,
  // yaml compares every key with every other; `addPair` finds duplicates in linear time.
  uniqueKeys: false,
} as const;

const YAML_ERROR_ADVICE: Partial<Record<YAMLError['code'], string>> = {
  TAG_RESOLVE_FAILED: 'Unknown tags are refused; text that starts with "!" needs quotes.',
  BAD_DQ_ESCAPE: 'Write a backslash as \\\\, or use single quotes.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation; text that holds ": " needs quotes.',
  MULTILINE_IMPLICIT_KEY: 'Check the indentation, and that each key is followed by ": ".',
  BAD_SCALAR_START: 'Put quotes around it.',
};

/**
 * Converts a finished entry before the rest of the file is parsed, and empties its token. yaml's tokens and
 * nodes take over a hundred times the memory of the text, and this keeps only those of one entry alive.
 * Errors are left for the final pass.
 */
function convertEarly(text: SourceText, token: CST.Token, early: Map<number, MeasuredTree>): void {
  if (token.type !== 'block-map' && token.type !== 'flow-collection') return;
  const [document] = new Composer(YAML_OPTIONS).compose([
    { type: 'document', offset: token.offset, start: [], value: token },
  ]);
  if (!document?.contents || document.errors.length > 0) return;
  const { contents } = document;
  const converted = catchLocatorError(() => yamlToTree(text, contents));
  if (converted instanceof LocatorError) return;
  early.set(token.offset, converted);
  token.items = [];
}

/**
 * Feeds the parser one lexeme at a time, to stop at runaway nesting before it fills the heap or the stack.
 * Between two entries it yields undefined, where the caller may pause.
 */
function* readTokens(text: SourceText, early: Map<number, MeasuredTree>): Generator<CST.Token | undefined> {
  const parser = new Parser();
  let lastFinished: CST.Token | undefined;
  /** The offset of the latest anchor, alias or tag. An entry that has one cannot be converted early. */
  let lastReference = -1;
  for (const lexeme of new Lexer().lex(text.content)) {
    if (lexeme[0] === '&' || lexeme[0] === '*' || lexeme[0] === '!') lastReference = parser.offset;
    for (const token of parser.next(lexeme)) yield token;
    // Besides the open collections, the stack holds the document and a scalar.
    if (parser.stack.length > LIMITS.depth + 2) throw tooDeepError(text, parser.offset - lexeme.length);

    const section = parser.stack[2];
    if (section?.type !== 'block-map') continue;
    const surplus = section.items[LIMITS.keys]?.key;
    if (surplus) throw text.syntaxError(surplus.offset, TOO_MANY_KEYS, 'LIMIT_EXCEEDED');
    // The parser may still add a comment to the entry before the current one, but not to the one before that.
    const finished = section.items.at(-3)?.value;
    if (!finished || finished === lastFinished) continue;
    if (lastReference < finished.offset) convertEarly(text, finished, early);
    lastFinished = finished;
    yield undefined;
  }
  yield* parser.end();
}

async function* readDocuments(
  text: SourceText,
  early: Map<number, MeasuredTree>,
  pause: Pause | undefined,
): AsyncGenerator<Document.Parsed> {
  const composer = new Composer(YAML_OPTIONS);
  for (const token of readTokens(text, early)) {
    if (token) yield* composer.next(token);
    else if (pause) await pause();
  }
  yield* composer.end(true, text.content.length);
}

function isEmptyDocument({ contents }: Document.Parsed): boolean {
  return !contents || (isScalar(contents) && contents.value === null);
}

/** Parses one YAML 1.2 document, with merge keys. */
export async function parseYaml(text: SourceText, pause?: Pause): Promise<Tree> {
  const early = new Map<number, MeasuredTree>();
  let found: Document.Parsed | undefined;
  for await (const document of readDocuments(text, early, pause)) {
    const problem = document.errors[0] ?? document.warnings.find(({ code }) => /TAG|COLLECTION/.test(code));
    if (problem) {
      const reason =
        `${escapeControls(truncate(problem.message))}. ${YAML_ERROR_ADVICE[problem.code] ?? ''}`.trim();
      throw explainSyntaxError(text, problem.pos[0], reason, true);
    }
    if (isEmptyDocument(document)) continue;
    if (found) {
      const reason = 'a second document starts here, and a file holds one. Remove the "---", or use include.';
      throw text.syntaxError(document.range[0], reason);
    }
    found = document;
  }
  return found?.contents ? yamlToTree(text, found.contents, early).tree : leafTree(null, 0);
}
