import type { Ajv, Options, Schema, ValidateFunction } from 'ajv';
import formats from 'ajv-formats';
import { formatPath, type Path } from '../../data/path.js';
import { type Data, isPlain } from '../../data/plain.js';
import { fault, type Subject, throwAll } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { explainViolations, formatViolation, type Violation } from '../../errors/violations.js';
import { messageOf, quote, suggest } from '../../errors/wording.js';
import type { Bundle, SchemaDocument } from './bundle.js';
import { subschemas } from './walk.js';

interface Draft {
  Dialect: new (options: Options) => Ajv;
  meta: ValidateFunction;
}

const DRAFTS: Record<string, () => Promise<Draft>> = {
  'draft-07': async () => ({
    Dialect: (await import('ajv')).Ajv,
    meta: (await import('../../generated/meta-07.js')).validate,
  }),
  'draft/2019-09': async () => ({
    Dialect: (await import('ajv/dist/2019.js')).Ajv2019,
    meta: (await import('../../generated/meta-2019.js')).validate,
  }),
  'draft/2020-12': async () => ({
    Dialect: (await import('ajv/dist/2020.js')).Ajv2020,
    meta: (await import('../../generated/meta-2020.js')).validate,
  }),
};

const OPTIONS: Options = {
  allErrors: true,
  // Errors then carry their schema, whose property names we suggest from.
  verbose: true,
  // Strict mode refuses legal schemas. `inspect` finds the unknown keywords and formats instead.
  strict: false,
  strictNumbers: true,
  validateSchema: false,
  // So that 19.99 is a multiple of 0.01.
  multipleOfPrecision: 7,
  logger: false,
};

/** Standard formats that ajv-formats lacks. They are accepted, and check nothing. */
const UNCHECKED_FORMATS = ['idn-email', 'idn-hostname', 'iri', 'iri-reference'];

/** A property of that name seems present on every object, unless ajv takes the slower way and asks for own ones. */
const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);

function problem(document: SchemaDocument, violation: Violation, subject: Subject): LocatorError {
  const { origin } = document.source;
  const name = origin.file === undefined && origin.namedAt ? origin.label : 'the schema';
  return fault('SCHEMA_INVALID', `in ${name}, ${formatViolation(violation, 'the root')}`, {
    at: document.source.position([...document.path, ...violation.path], violation.onKey),
    subject,
    issues: [{ path: formatPath(violation.path), message: violation.message }],
  });
}

function draftOf(document: SchemaDocument, subject: Subject): (() => Promise<Draft>) | undefined {
  const uri = isPlain(document.ready) ? document.ready.$schema : undefined;
  if (uri === undefined) return undefined;
  const name = /^https?:\/\/json-schema\.org\/(draft[-/][\d-]+)\/schema#?$/.exec(String(uri))?.[1];
  const draft = DRAFTS[name ?? ''];
  if (draft) return draft;
  const message = `is ${quote(String(uri))}, but must name draft-07, 2019-09 or 2020-12.`;
  throw problem(document, { path: ['$schema'], message }, subject);
}

function isRegExp(pattern: string, flags: string): boolean {
  try {
    return Boolean(new RegExp(pattern, flags));
  } catch {
    return false;
  }
}

function* patternsIn(schema: Data, path: Path): Generator<[string, Path]> {
  if (typeof schema.pattern === 'string') yield [schema.pattern, [...path, 'pattern']];
  for (const name of Object.keys(schema.patternProperties ?? {}))
    yield [name, [...path, 'patternProperties', name]];
}

/** What ajv would pass over in silence, or refuse without saying where. */
function* inspect(document: SchemaDocument, meta: ValidateFunction, ajv: Ajv): Generator<Violation> {
  const { source, ready } = document;
  if (!meta(ready)) {
    yield* explainViolations(meta.errors ?? [], ready, (path) =>
      source.provenance([...document.path, ...path]),
    );
  }
  const keywords = new Set([...Object.keys(ajv.RULES.keywords), '$anchor']);
  for (const foreign of ['$async', 'id']) keywords.delete(foreign);
  for (const [schema, path] of new Map(subschemas(ready))) {
    for (const name of Object.keys(schema)) {
      if (keywords.has(name) || name.startsWith('x-')) continue;
      const advice =
        suggest(name, keywords) || ' Parameters belong under "properties"; notes may start with "x-".';
      yield { path: [...path, name], message: `is not a keyword of this draft.${advice}`, onKey: true };
    }
    const { format } = schema;
    if (typeof format === 'string' && !Object.hasOwn(ajv.formats, format)) {
      const advice = suggest(format, Object.keys(ajv.formats)) || ' Add it with the ajv option.';
      yield { path: [...path, 'format'], message: `is ${quote(format)}, which is unknown.${advice}` };
    }
    for (const [pattern, at] of patternsIn(schema, path)) {
      if (!isRegExp(pattern, 'u') && !isRegExp(pattern, ''))
        yield { path: at, message: 'is not a regular expression.' };
    }
  }
}

/** Says what ajv cannot take in a legal schema in other words. */
function reword(bundle: Bundle): void {
  const ids = new Set<unknown>();
  for (const { ready } of bundle) {
    if (!isPlain(ready)) continue;
    // Files are told apart by their URLs, so a second use of an `$id` can go.
    if (ids.has(ready.$id)) delete ready.$id;
    ids.add(ready.$id);
    for (const [schema] of subschemas(ready)) {
      if (!Array.isArray(schema.enum) || schema.enum.length > 0) continue;
      delete schema.enum;
      schema.not = {};
    }
  }
}

function compileFailure(bundle: Bundle, error: unknown, subject: Subject): LocatorError {
  const { missingRef } = error as { missingRef?: string };
  for (const document of missingRef === undefined ? [] : bundle) {
    for (const [{ $ref }, path] of subschemas(document.ready)) {
      if (typeof $ref !== 'string' || !messageOf(error).includes(` ${$ref} `)) continue;
      const advice = /^https?:/.test($ref) ? ' $ref reaches local files, never the network.' : '';
      return problem(
        document,
        { path: [...path, '$ref'], message: `leads nowhere: ${quote($ref)}.${advice}` },
        subject,
      );
    }
  }
  const [{ source, path }] = bundle;
  const at = source.position(path);
  return fault('SCHEMA_INVALID', `the schema does not compile: ${messageOf(error)}`, {
    at,
    subject,
    cause: error,
  });
}

export interface Compiled {
  ajv: Ajv;
  validate: ValidateFunction;
}

/**
 * Checks a bundle and compiles it: once to validate only and, if it has defaults, once more to fill those in.
 * Each gets an ajv of its own, so that no `$id` can clash and nothing is kept once the schema is gone.
 */
export async function compile(
  bundle: Bundle,
  subject: Subject,
  setUp?: (ajv: Ajv) => void,
): Promise<Compiled[]> {
  const drafts = bundle.map((document) => draftOf(document, subject));
  const main = await (drafts.find(Boolean) ?? (DRAFTS['draft/2020-12'] as () => Promise<Draft>))();
  const metas = await Promise.all(drafts.map(async (draft) => (draft ? await draft() : main).meta));
  const parts = bundle.flatMap(({ ready }) => [...subschemas(ready)]);
  const json = JSON.stringify(bundle.map(({ ready }) => ready));

  const variants = json.includes('"default":') ? [false, true] : [false];
  return variants.map((useDefaults) => {
    const ajv = new main.Dialect({
      ...OPTIONS,
      useDefaults,
      ownProperties: INHERITED_NAME.test(json),
      // `\-` and the like are common in patterns, and errors in Unicode mode.
      unicodeRegExp: parts.every((part) =>
        [...patternsIn(...part)].every(([pattern]) => isRegExp(pattern, 'u')),
      ),
      code: { source: true },
    });
    formats.default(ajv);
    for (const name of UNCHECKED_FORMATS) ajv.addFormat(name, true);
    setUp?.(ajv);
    if (!useDefaults) {
      const inspectOne = (document: SchemaDocument, i: number) =>
        [...inspect(document, metas[i] ?? main.meta, ajv)].map((violation) =>
          problem(document, violation, subject),
        );
      throwAll(bundle.flatMap(inspectOne));
      reword(bundle);
    }
    try {
      for (const { url, ready } of bundle) if (url) ajv.addSchema(ready as Schema, url);
      return { ajv, validate: ajv.compile(bundle[0].ready as Schema) };
    } catch (error) {
      throw compileFailure(bundle, error, subject);
    }
  });
}
