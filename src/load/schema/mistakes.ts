import type { Ajv, ValidateFunction } from 'ajv';
import { fault, type Subject } from '../../errors/fault.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { nearest, quote, suggest } from '../../errors/wording.js';
import { formatPath, type Path, valueAt } from '../../runtime/path.js';
import { toRegExp } from '../../runtime/validation/pattern.js';
import { explainViolations, formatViolation, type Violation } from '../../runtime/validation/violations.js';
import { type Data, isPlain } from '../../runtime/values.js';
import { FORMAT_LIMITS, orderedFormat } from './ajv.js';
import { NOTES } from './dialects.js';
import type { Linked } from './link.js';
import type { Node } from './references.js';
import { subschemas } from './walk.js';

/** The error for a `violation` whose path starts at `node`. */
export function problem({ document, steps }: Node, violation: Violation, subject: Subject): LocatorError {
  const { origin } = document.source;
  const name = origin.file === undefined && origin.namedAt ? origin.label : 'the schema';
  const path = [...steps, ...violation.path];
  return fault('SCHEMA_INVALID', `in ${name}, ${formatViolation({ ...violation, path }, 'the root')}`, {
    at: document.source.position([...document.path, ...path], violation.onKey),
    subject,
    issues: [{ path: formatPath(path), message: violation.message }],
  });
}

function isRegExp(pattern: string): boolean {
  try {
    return Boolean(toRegExp(pattern));
  } catch {
    return false;
  }
}

function* formatMistakes(schema: Data, ajv: Ajv): Generator<Violation> {
  const { format } = schema;
  if (typeof format === 'string' && !Object.hasOwn(ajv.formats, format)) {
    // Generators name a format of the user's own, and give its pattern. Only a near miss is then a mistake.
    const checked = Object.keys(ajv.formats).filter((name) => ajv.formats[name] !== true);
    if (schema.pattern === undefined || nearest(format, checked) !== undefined) {
      const advice = suggest(format, Object.keys(ajv.formats)) || ' Add it with the ajv option.';
      yield { path: ['format'], message: `is ${quote(format)}, which is unknown.${advice}` };
    }
    if (schema.pattern === undefined) return;
  }
  for (const keyword of Object.keys(FORMAT_LIMITS).filter((name) => name in schema)) {
    const limit = schema[keyword];
    const ordered = orderedFormat(ajv, format);
    if (!ordered) {
      yield {
        path: [keyword],
        message: 'needs a "format" beside it that has an order, such as date.',
        onKey: true,
      };
    } else if (typeof limit !== 'string' || !ordered.accepts(limit)) {
      yield {
        path: [keyword],
        message: `must be in the format ${quote(String(format))}, but is ${quote(String(limit))}.`,
      };
    }
  }
}

/** What ajv would pass over in silence, or refuse without saying where. */
function* ownMistakes(schema: Data, keywords: ReadonlySet<string>, ajv: Ajv): Generator<Violation> {
  for (const name of Object.keys(schema)) {
    if (keywords.has(name) || name.startsWith('x-')) continue;
    const advice =
      suggest(name, keywords) || ' Parameters belong under "properties"; notes may start with "x-".';
    yield { path: [name], message: `is not a keyword of this draft.${advice}`, onKey: true };
  }
  yield* formatMistakes(schema, ajv);
  const patterns: [unknown, Path][] = Object.keys(schema.patternProperties ?? {}).map((name) => [
    name,
    ['patternProperties', name],
  ]);
  for (const [pattern, path] of [[schema.pattern, ['pattern']] as const, ...patterns]) {
    if (typeof pattern === 'string' && !isRegExp(pattern))
      yield { path, message: 'is not a regular expression.' };
  }
}

/** Every mistake in a linked schema, each at the place where it was written. */
export function mistakesIn(
  linked: Linked,
  top: Node,
  meta: ValidateFunction,
  ajv: Ajv,
  subject: Subject,
): LocatorError[] {
  if (isPlain(linked.schema) && '~standard' in linked.schema) {
    return [problem(top, { path: [], message: 'is no JSON Schema. Name it "static params".' }, subject)];
  }
  const keywords = new Set([...Object.keys(ajv.RULES.keywords), '$anchor', ...NOTES]);
  for (const foreign of ['$async', 'id']) keywords.delete(foreign);

  const errors = [linked.schema, ...linked.spare].flatMap((root) => {
    /** The innermost schema on `path` that knows its origin, and the rest of the way. */
    function locate(path: Path): [Node, Path] {
      for (let length = path.length; length >= 0; length--) {
        const node = linked.origins.get(valueAt(root, path.slice(0, length)));
        if (node) return [node, path.slice(length)];
      }
      return [top, path];
    }
    const violations = explainViolations(meta(root) ? [] : (meta.errors ?? []), root, (path) => {
      const [{ document, steps }, rest] = locate(path);
      return document.source.provenance([...document.path, ...steps, ...rest]);
    });
    for (const [schema, steps] of subschemas(root)) {
      for (const one of ownMistakes(schema, keywords, ajv))
        violations.push({ ...one, path: [...steps, ...one.path] });
    }
    return violations.map((violation) => {
      const [node, path] = locate(violation.path);
      return problem(node, { ...violation, path }, subject);
    });
  });
  // A definition that is used has been looked at twice.
  return [...new Map(errors.map((error) => [error.message, error])).values()];
}
