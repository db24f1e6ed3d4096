import type { Ajv, ValidateFunction } from 'ajv';
import type { LocatorError } from '../errors/locator-error.js';
import { createError, type Subject } from '../errors/problem.js';
import { didYouMean, findClosest, quote } from '../errors/wording.js';
import { listSubschemas } from '../json-schema/subschemas.js';
import { explainViolations, formatViolation, type Violation } from '../json-schema/violations.js';
import { formatPath, getAtPath, type Path } from '../util/path.js';
import { isPlainObject, type PlainObject } from '../util/values.js';
import { FORMAT_LIMITS, getOrderedFormat } from './ajv.js';
import { ANNOTATION_KEYWORDS } from './dialects.js';
import { explainBadPattern } from './patterns.js';
import type { LinkedSchema, SchemaNode } from './references.js';

/** Makes the error for a violation whose path starts at a node of a schema. */
export function schemaError(
  { document, steps }: SchemaNode,
  violation: Violation,
  subject: Subject,
): LocatorError {
  const { origin } = document.source;
  const name = origin.file === undefined && origin.namedAt ? origin.label : 'the schema';
  const path = [...steps, ...violation.path];
  const reason = `in ${name}, ${formatViolation({ ...violation, path }, 'the root')}`;
  return createError('SCHEMA_INVALID', reason, {
    at: document.source.position([...document.path, ...path], violation.onKey),
    subject,
    issues: [{ path: formatPath(path), message: violation.message }],
  });
}

function* findFormatMistakes(schema: PlainObject, ajv: Ajv): Generator<Violation> {
  const { format } = schema;
  if (typeof format === 'string' && !Object.hasOwn(ajv.formats, format)) {
    // Schema generators name a custom format and give its pattern too. Then only a likely misspelling is a
    // mistake.
    const checked = Object.keys(ajv.formats).filter((name) => ajv.formats[name] !== true);
    if (schema.pattern === undefined || findClosest(format, checked) !== undefined) {
      const advice = didYouMean(format, Object.keys(ajv.formats)) || ' Add it with the ajv option.';
      yield { path: ['format'], message: `is ${quote(format)}, which is unknown.${advice}` };
    }
    if (schema.pattern === undefined) return;
  }
  for (const keyword of Object.keys(FORMAT_LIMITS).filter((name) => name in schema)) {
    const limit = schema[keyword];
    const ordered = getOrderedFormat(ajv, format);
    if (!ordered) {
      const message = 'needs a "format" beside it that has an order, such as date.';
      yield { path: [keyword], message, onKey: true };
    } else if (typeof limit !== 'string' || !ordered.accepts(limit)) {
      const message = `must be in the format ${quote(String(format))}, but is ${quote(String(limit))}.`;
      yield { path: [keyword], message };
    }
  }
}

/** Finds the mistakes that ajv would ignore, or would refuse without saying where they are. */
function* findKeywordMistakes(
  schema: PlainObject,
  keywords: ReadonlySet<string>,
  ajv: Ajv,
): Generator<Violation> {
  for (const name of Object.keys(schema)) {
    if (keywords.has(name) || name.startsWith('x-')) continue;
    const advice =
      didYouMean(name, keywords) || ' Parameters belong under "properties"; notes may start with "x-".';
    yield { path: [name], message: `is not a keyword of this draft.${advice}`, onKey: true };
  }
  yield* findFormatMistakes(schema, ajv);
  const patterns = Object.keys(schema.patternProperties ?? {}).map((pattern): [string, Path] => [
    pattern,
    ['patternProperties', pattern],
  ]);
  if (typeof schema.pattern === 'string') patterns.unshift([schema.pattern, ['pattern']]);
  for (const [pattern, path] of patterns) {
    const message = explainBadPattern(pattern);
    if (message) yield { path, message };
  }
}

/** Finds every mistake in a linked schema. Each error points at the place where the mistake was written. */
export function findSchemaMistakes(
  linked: LinkedSchema,
  top: SchemaNode,
  meta: ValidateFunction,
  ajv: Ajv,
  subject: Subject,
): LocatorError[] {
  if (isPlainObject(linked.schema) && '~standard' in linked.schema) {
    return [schemaError(top, { path: [], message: 'is no JSON Schema. Name it "static params".' }, subject)];
  }
  const keywords = new Set([...Object.keys(ajv.RULES.keywords), '$anchor', ...ANNOTATION_KEYWORDS]);
  for (const foreign of ['$async', 'id']) keywords.delete(foreign);

  const errors = [linked.schema, ...linked.writtenDefinitions].flatMap((root) => {
    /** Returns the innermost schema on `path` whose origin is known, and the rest of the path. */
    function findOrigin(path: Path): [SchemaNode, Path] {
      for (let length = path.length; length >= 0; length--) {
        const node = linked.origins.get(getAtPath(root, path.slice(0, length)));
        if (node) return [node, path.slice(length)];
      }
      return [top, path];
    }
    const violations = explainViolations(meta(root) ? [] : (meta.errors ?? []), root, (path) => {
      const [{ document, steps }, rest] = findOrigin(path);
      return document.source.provenance([...document.path, ...steps, ...rest]);
    });
    for (const [schema, steps] of listSubschemas(root)) {
      for (const one of findKeywordMistakes(schema, keywords, ajv))
        violations.push({ ...one, path: [...steps, ...one.path] });
    }
    return violations.map((violation) => {
      const [node, path] = findOrigin(violation.path);
      return schemaError(node, { ...violation, path }, subject);
    });
  });
  // A definition that is used has been checked twice, so repeats are removed.
  return [...new Map(errors.map((error) => [error.message, error])).values()];
}
