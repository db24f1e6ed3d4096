import type { ErrorObject } from 'ajv';
import { clip, describeValue, printable, quote, some, suggest } from '../../errors/wording.js';
import type { Provenance } from '../catalog.js';
import { formatPath, fromPointer, type Path, valueAt } from '../path.js';
import { isTooLarge, NUMERAL } from './convert.js';

/** One of ajv's errors in plain words. `message` follows the value's name: "year" "must be …". */
export interface Violation {
  path: Path;
  message: string;
  /** The name is at fault rather than the value. */
  onKey?: boolean;
}

const TYPES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'an integer',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  null: 'null',
};

const FORMATS: Record<string, string> = {
  date: 'a date written as YYYY-MM-DD',
  time: 'a time written as hh:mm:ssZ',
  'date-time': 'a date and time written as YYYY-MM-DDThh:mm:ssZ',
};

/** The JSON types that would have met a `type`, `enum` or `const`. */
export function wantedTypes({ keyword, params }: ErrorObject): string[] {
  if (keyword === 'type') return [params.type].flat();
  if (keyword === 'enum') return params.allowedValues.map((value: unknown) => typeof value);
  return keyword === 'const' ? [typeof params.allowedValue] : [];
}

function typeAdvice(wanted: string[], value: unknown, { from, written }: Provenance): string {
  if (typeof value !== 'string') {
    const needsQuotes = wanted.includes('string') && from === 'file' && written && value !== null;
    return needsQuotes ? ` Put quotes around it: "${written}".` : '';
  }
  const number = wanted.includes('number') || wanted.includes('integer');
  const boolean = wanted.includes('boolean');
  if (number && isTooLarge(value))
    return ' It is too large to hold exactly; let the schema take it as a string.';
  if (from === 'environment') return '';
  if (boolean && /^(?:y|yes|on|n|no|off)$/i.test(value)) return ` Write ${/^(?:y|on)/i.test(value)}.`;
  if ((number && NUMERAL.test(value)) || (boolean && /^(?:true|false)$/i.test(value))) {
    return from === 'caller' ? ' Pass { coerce: true } to convert text.' : ' Remove the quotes.';
  }
  return wanted.includes('array') && from === 'file' ? ' Put it in [ ].' : '';
}

/** What the schema asks for, to follow "must be", if ajv's own words need improving. */
function demand(error: ErrorObject): string | undefined {
  const { keyword, params } = error;
  const json = (value: unknown) => clip(JSON.stringify(value));
  if (keyword === 'enum') return `one of ${some(params.allowedValues.map(json))}`;
  if (keyword === 'const') return json(params.allowedValue);
  if (keyword === 'format') return FORMATS[params.format] ?? `in the format ${quote(params.format)}`;
  if (keyword !== 'type') return undefined;
  const word = (type: string) => (type === 'string' && FORMATS[error.parentSchema?.format]) || TYPES[type];
  return wantedTypes(error).map(word).join(' or ');
}

function aboutValue(errors: ErrorObject[], value: unknown, origin: Provenance): string {
  const demands = errors.map(demand);
  const wish = demands.every(Boolean)
    ? `must be ${demands.join(' or ')}`
    : errors.map(({ message }, i) => (demands[i] ? `must be ${demands[i]}` : message)).join(', or ');
  if (typeof value === 'object' && value !== null && !demands.some(Boolean)) return `${wish}.`;

  const secret = origin.from === 'environment';
  let found = describeValue(value);
  if (secret) found = `the value of ${origin.written}`;
  else if (typeof value === 'number' && origin.written) found = `the number ${origin.written}`;
  const options = errors
    .flatMap(({ params }) => params.allowedValues ?? [])
    .filter((o) => typeof o === 'string');
  const advice =
    typeAdvice(errors.flatMap(wantedTypes), value, origin) ||
    (typeof value === 'string' && !secret ? suggest(value, options) : '');
  return `${wish}, but is ${found}.${advice}`;
}

type Group = [ErrorObject, ...ErrorObject[]];

/** Puts the failed branches of an `anyOf` or `oneOf` together where they all concern the same value. */
function alternatives(errors: readonly ErrorObject[]): Group[] {
  const groups: Group[] = [];
  for (const error of errors) {
    // Each of these comes with another error that says it better.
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

function violationOf(group: Group, path: Path, value: unknown, origin: Provenance): Violation {
  const [{ params, parentSchema, keyword, message }] = group;
  const unknown: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  if (group.length === 1 && unknown !== undefined) {
    const advice = suggest(unknown, Object.keys(parentSchema?.properties ?? {}), 'Known here');
    return { path: [...path, unknown], message: `is not known.${advice}`, onKey: true };
  }
  if (group.length === 1 && params.missingProperty !== undefined) {
    const when = params.property === undefined ? '' : ` when ${params.property} is given`;
    return { path: [...path, params.missingProperty], message: `is required${when}.` };
  }
  if (keyword === 'propertyNames') {
    return { path: [...path, params.propertyName], message: 'is not an allowed name.', onKey: true };
  }
  // The schema's author worded it, through ajv-errors.
  if (keyword === 'errorMessage' && group.length === 1) return { path, message: `${message}` };
  if (keyword === 'false schema') return { path, message: 'must be left out: the schema allows no value.' };
  return { path, message: aboutValue(group, value, origin) };
}

/** Rewrites ajv's errors about `root` for the person who wrote it, each once. */
export function explainViolations(
  errors: readonly ErrorObject[],
  root: unknown,
  provenance: (path: Path) => Provenance,
): Violation[] {
  const violations: Violation[] = [];
  for (const group of alternatives(errors)) {
    const path = fromPointer(group[0].instancePath, root);
    violations.push(violationOf(group, path, valueAt(root, path), provenance(path)));
  }
  return [...new Map(violations.map((one) => [`${formatPath(one.path)} ${one.message}`, one])).values()];
}

/** A violation as one sentence. `whole` names the root. */
export function formatViolation({ path, message }: Violation, whole: string): string {
  return `${printable(clip(formatPath(path))) || whole} ${message}`;
}
