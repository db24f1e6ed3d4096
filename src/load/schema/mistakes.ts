import type { Ajv, ValidateFunction } from 'ajv';
import { fault, type Subject } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { messageOf, quote, suggest } from '../../errors/wording.js';
import { formatPath, type Path } from '../../runtime/path.js';
import { explainViolations, formatViolation, type Violation } from '../../runtime/validation/violations.js';
import type { Data } from '../../runtime/values.js';
import type { Bundle, SchemaDocument } from './bundle.js';
import { subschemas } from './walk.js';

export function problem(document: SchemaDocument, violation: Violation, subject: Subject): LocatorError {
  const { origin } = document.source;
  const name = origin.file === undefined && origin.namedAt ? origin.label : 'the schema';
  return fault('SCHEMA_INVALID', `in ${name}, ${formatViolation(violation, 'the root')}`, {
    at: document.source.position([...document.path, ...violation.path], violation.onKey),
    subject,
    issues: [{ path: formatPath(violation.path), message: violation.message }],
  });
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
function* violations(document: SchemaDocument, meta: ValidateFunction, ajv: Ajv): Generator<Violation> {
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

export function mistakesIn(
  document: SchemaDocument,
  meta: ValidateFunction,
  ajv: Ajv,
  subject: Subject,
): LocatorError[] {
  return Array.from(violations(document, meta, ajv), (violation) => problem(document, violation, subject));
}

/** `\-` and the like are common in patterns, and errors in Unicode mode. */
export function fitsUnicodeMode({ ready }: SchemaDocument): boolean {
  return [...subschemas(ready)].every((part) =>
    [...patternsIn(...part)].every(([pattern]) => isRegExp(pattern, 'u')),
  );
}

export function compileFailure(bundle: Bundle, error: unknown, subject: Subject): LocatorError {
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
