// Turns ajv's errors into sentences for the person who wrote the value.

import type { ErrorObject } from 'ajv';
import type { Position, Provenance } from '../errors/problem.js';
import { describeValue, didYouMean, escapeControls, formatList, quote, truncate } from '../errors/wording.js';
import { isUnsafeInteger, NUMERAL, readScalar } from '../util/numerals.js';
import { formatPath, getAtPath, type Path, parsePointer } from '../util/path.js';

/** One thing wrong with one value of a config, a schema or a call's params. It becomes one of the error's `issues`. */
export interface Violation {
  path: Path;
  /** The words that follow the value's name, such as "must be a number." */
  message: string;
  /** Set if the name is wrong rather than the value. */
  onKey?: boolean;
  /** Where the value was written, if it was configured. */
  at?: Position | undefined;
  /** The whole sentence, if that is more than the name followed by `message`. */
  sentence?: string;
  /** Set if the value is a default of the schema. */
  isDefault?: boolean;
}

/** An error lists no more violations than this, since a caller can cause any number. */
export const MAX_ISSUES = 100;
/** The message of a schema library or a plugin is cut here, since it may repeat the caller's text. */
export const MAX_MESSAGE_LENGTH = 500;

/** Stands among the wanted types for a time that must have seconds. A browser's inputs leave those out. */
export const WITH_SECONDS = 'time with seconds';

const TYPE_PHRASES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'an integer',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  null: 'null',
};

const FORMAT_PHRASES: Record<string, string> = {
  date: 'a date written as YYYY-MM-DD',
  time: 'a time written as hh:mm:ssZ',
  'date-time': 'a date and time written as YYYY-MM-DDThh:mm:ssZ',
};

/** Returns the JSON types that would have satisfied a failed `type`, `enum`, `const` or `format`. */
export function getWantedTypes({ keyword, params }: ErrorObject): string[] {
  if (keyword === 'type') return [params.type].flat();
  if (keyword === 'format') return /^iso-(?:date-)?time$/.test(params.format) ? [WITH_SECONDS] : [];
  if (keyword === 'enum') return params.allowedValues.map((value: unknown) => typeof value);
  return keyword === 'const' ? [typeof params.allowedValue] : [];
}

function adviseOnType(wanted: string[], value: unknown, { from, written, isCoerced }: Provenance): string {
  if (typeof value !== 'string') {
    const needsQuotes = wanted.includes('string') && from === 'file' && written && value !== null;
    return needsQuotes ? ` Put quotes around it: "${written}".` : '';
  }
  const number = wanted.includes('number') || wanted.includes('integer');
  const boolean = wanted.includes('boolean');
  if (number && isUnsafeInteger(value))
    return ' It is too large to hold exactly; let the schema take it as a string.';
  if (from === 'environment' || (isCoerced && readScalar(value) !== undefined)) return '';
  if (boolean && /^(?:y|yes|on|n|no|off)$/i.test(value)) return ` Write ${/^(?:y|on)/i.test(value)}.`;
  if ((number && NUMERAL.test(value)) || (boolean && /^(?:true|false)$/i.test(value))) {
    return from === 'caller' ? ' Pass { coerce: true } to convert text.' : ' Remove the quotes.';
  }
  return wanted.includes('array') && from === 'file' ? ' Put it in [ ].' : '';
}

/** Returns the words that follow "must be", for the keywords where we have better words than ajv. */
function describeRequirement(error: ErrorObject): string | undefined {
  const { keyword, params } = error;
  const json = (value: unknown) => truncate(JSON.stringify(value));
  if (keyword === 'enum') return `one of ${formatList(params.allowedValues.map(json))}`;
  if (keyword === 'const') return json(params.allowedValue);
  if (keyword === 'format') return FORMAT_PHRASES[params.format] ?? `in the format ${quote(params.format)}`;
  if (keyword !== 'type') return undefined;
  const word = (type: string) =>
    (type === 'string' && FORMAT_PHRASES[error.parentSchema?.format]) || TYPE_PHRASES[type];
  return getWantedTypes(error).map(word).join(' or ');
}

function describeMismatch(errors: ErrorObject[], value: unknown, origin: Provenance): string {
  const requirements = errors.map(describeRequirement);
  const wish = requirements.every(Boolean)
    ? `must be ${requirements.join(' or ')}`
    : errors
        .map(({ message }, i) => (requirements[i] ? `must be ${requirements[i]}` : message))
        .join(', or ');
  // A context may hold a token or a person's data, so no message shows its values.
  if (origin.from === 'context') return `${wish}.`;
  if (typeof value === 'object' && value !== null && !requirements.some(Boolean)) return `${wish}.`;

  const secret = origin.from === 'environment';
  let found = describeValue(value);
  if (secret) found = `the value of ${origin.written}`;
  else if (typeof value === 'number' && origin.written) found = `the number ${origin.written}`;
  const options = errors
    .flatMap(({ params }) => params.allowedValues ?? [])
    .filter((o) => typeof o === 'string');
  const advice =
    adviseOnType(errors.flatMap(getWantedTypes), value, origin) ||
    (typeof value === 'string' && !secret ? didYouMean(value, options) : '');
  return `${wish}, but is ${found}.${advice}`;
}

type ErrorGroup = [ErrorObject, ...ErrorObject[]];

/**
 * Groups the failed branches of an `anyOf` or `oneOf` that concern the same value, to say "a number or null".
 */
function groupAlternatives(errors: readonly ErrorObject[]): ErrorGroup[] {
  const groups: ErrorGroup[] = [];
  for (const error of errors) {
    // ajv reports each of these together with another error that is more precise.
    if (error.keyword === 'if' || error.propertyName !== undefined) continue;
    const branches: ErrorObject[] = [];
    const isBranch = (other?: ErrorObject) =>
      other?.instancePath === error.instancePath && other.schemaPath.startsWith(`${error.schemaPath}/`);
    if (error.keyword === 'anyOf' || (error.keyword === 'oneOf' && !error.params.passingSchemas)) {
      while (isBranch(groups.at(-1)?.[0])) branches.unshift(...(groups.pop() ?? []));
    }
    const [first = error, ...rest] = branches;
    groups.push([first, ...rest]);
  }
  return groups;
}

function toViolation(
  group: ErrorGroup,
  path: Path,
  value: unknown,
  origin: Provenance,
  hidden: readonly string[],
): Violation {
  const [{ params, parentSchema, keyword, message }] = group;
  const unknown: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  if (group.length === 1 && unknown !== undefined) {
    const known = Object.keys(parentSchema?.properties ?? {}).filter(
      (name) => path.length > 0 || !hidden.includes(name),
    );
    const advice = didYouMean(unknown, known, 'Known here');
    return { path: [...path, unknown], message: `is not known.${advice}`, onKey: true };
  }
  if (group.length === 1 && params.missingProperty !== undefined) {
    const when = params.property === undefined ? '' : ` when ${params.property} is given`;
    return { path: [...path, params.missingProperty], message: `is required${when}.` };
  }
  if (keyword === 'propertyNames') {
    return { path: [...path, params.propertyName], message: 'is not an allowed name.', onKey: true };
  }
  // The schema's author wrote this message, for the ajv-errors plugin.
  if (keyword === 'errorMessage' && group.length === 1)
    return { path, message: truncate(`${message}`, MAX_MESSAGE_LENGTH) };
  if (keyword === 'false schema') return { path, message: 'must be left out: the schema allows no value.' };
  return { path, message: describeMismatch(group, value, origin) };
}

/** Turns ajv's errors about `root` into violations, without repeats. The `hidden` names of `root` are never suggested. */
export function explainViolations(
  errors: readonly ErrorObject[],
  root: unknown,
  provenance: (path: Path) => Provenance,
  hidden: readonly string[] = [],
): Violation[] {
  const violations: Violation[] = [];
  for (const group of groupAlternatives(errors)) {
    const path = parsePointer(group[0].instancePath, root);
    violations.push(toViolation(group, path, getAtPath(root, path), provenance(path), hidden));
  }
  return [
    ...new Map(
      violations.map((one) => [`${truncate(formatPath(one.path), 1000)} ${one.message}`, one]),
    ).values(),
  ];
}

/** Writes a violation as one sentence. `rootName` is used if the violation concerns the whole value. */
export function formatViolation({ path, message, sentence }: Violation, rootName: string): string {
  return sentence ?? `${escapeControls(truncate(formatPath(path))) || rootName} ${message}`;
}
