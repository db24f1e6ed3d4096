import type { LocatorError } from '../errors/locator-error.js';
import { createError } from '../errors/problem.js';
import { escapeControls, quote } from '../errors/wording.js';
import { formatPath, type Path } from '../util/path.js';
import { ignoreRejections, isThenable } from '../util/promises.js';
import { getTypeTag, hasMethod, isObject, isPlainObject } from '../util/values.js';
import { isStreamed } from './reader.js';

// Turns one value into JSON, or into the text of a cell. A value that would lose its content is refused.

/** Names a place in the output, such as `row 3, column "total"`. It is called only for an error. */
export type GetPlace = () => string;

export function unwritableError(place: string, what: string, advice: string): LocatorError {
  return createError('OUTPUT_INVALID', `${place} is ${what}, which cannot be written. ${advice}`);
}

/** Returns the text that `write` makes. A host has a longest string, which on Node has about 500 million characters. */
export function refuseIfTooLong(write: () => string): string {
  try {
    return write();
  } catch (cause) {
    if (!(cause instanceof RangeError && /string length/i.test(cause.message))) throw cause;
    const reason = 'the output is too long for one string. Use locator.stream(), with the format csv.';
    throw createError('OUTPUT_INVALID', reason, { cause });
  }
}

export function refusePromise(value: unknown, getPlace: GetPlace): void {
  if (!isThenable(value)) return;
  ignoreRejections(value);
  throw unwritableError(
    getPlace(),
    'a promise',
    'Await it before you return it. For a list of them, use Promise.all.',
  );
}

export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return /^(?:Shared)?ArrayBuffer$/.test(getTypeTag(value))
    ? new Uint8Array(value as ArrayBuffer)
    : undefined;
}

/** Returns the text of valid UTF-8. Other bytes are written as PostgreSQL does, such as `\x89504e47`. */
function bytesToText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return `\\x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  }
}

/** Returns a `Date`, or the one behind a dayjs or moment value. */
export function asDate(value: unknown): Date | undefined {
  if (!isObject(value)) return undefined;
  if (value instanceof Date) return value;
  const isWrapper = hasMethod(value, 'toDate') && hasMethod(value, 'toISOString');
  const date = isWrapper ? (value as { toDate(): unknown }).toDate() : value;
  return getTypeTag(date) === 'Date' ? (date as Date) : undefined;
}

/** Whether `value` is what pg makes of an `interval`. It has a field for each unit that is not zero. */
const isInterval = (value: object): value is { toISOString(): string } =>
  hasMethod(value, 'toPostgres') && hasMethod(value, 'toISOString');

/** rxjs marks its Observables with `Symbol.observable` if that existed when it was loaded, and else with a name. */
const isObservable = (value: object) =>
  hasMethod(value, 'subscribe') &&
  (hasMethod(value, '@@observable') || hasMethod(value, Reflect.get(Symbol, 'observable')));

/** Returns what an object's own `toString` says, if it says more than "[object Object]". */
export function getOwnText(value: object): string | undefined {
  const text = hasMethod(value, 'toString') && !Array.isArray(value) ? String(value) : '[object ';
  return text.startsWith('[object ') ? undefined : text;
}

function mapToObject(map: Map<unknown, unknown>, getPlace: GetPlace): object {
  const object = Object.fromEntries(map);
  const hasObjectKey = [...map.keys()].some((key) => isPlainObject(key) || typeof key === 'symbol');
  if (Object.keys(object).length === map.size && !hasObjectKey) return object;
  throw unwritableError(
    getPlace(),
    'a Map whose keys are not distinct as text',
    'Use a list of pairs instead.',
  );
}

/** Returns what to write for an object that `JSON.stringify` would write as `{}`, or in part. */
function replaceObject(value: object, getPlace: GetPlace): unknown {
  refusePromise(value, getPlace);
  if (isStreamed(value)) {
    const advice = 'Return it alone, or as the rows of { title, columns, rows } with no other field.';
    throw unwritableError(getPlace(), 'a stream or an iterator', advice);
  }
  if (isObservable(value)) {
    const advice = 'Return an async iterable of its rows, or await lastValueFrom(rows.pipe(toArray())).';
    throw unwritableError(getPlace(), 'an Observable', advice);
  }
  const tag = getTypeTag(value);
  if (tag === 'Map') return mapToObject(value as Map<unknown, unknown>, getPlace);
  if (tag === 'Error') return { ...value, name: (value as Error).name, message: (value as Error).message };
  const isBoxed = ['Number', 'String', 'Boolean'].includes(tag);
  if (isBoxed || (tag !== 'Response' && Object.keys(value).length > 0)) return value;

  if (hasMethod(value, Symbol.iterator)) return [...(value as Iterable<unknown>)];
  if (isPlainObject(value)) return value;
  if (isInterval(value)) return { seconds: 0 };
  const bytes = asBytes(value);
  const text = bytes ? bytesToText(bytes) : getOwnText(value);
  if (text !== undefined) return text;
  const advice =
    tag === 'Response'
      ? 'Return response.body, or await response.json().'
      : 'It has no fields of its own. Give it a toJSON method, or return its data.';
  throw unwritableError(
    getPlace(),
    `an instance of ${tag === 'Object' ? value.constructor.name : tag}`,
    advice,
  );
}

/** Names a place in the whole output, or else within the value that `getOuterPlace` names. */
function describePlace(path: Path, getOuterPlace: GetPlace | undefined): string {
  const outer = getOuterPlace?.() ?? 'the output';
  if (path.length === 0) return outer;
  const field = `the ${path.every((step) => typeof step === 'number') ? 'item' : 'field'} ${quote(formatPath(path))}`;
  return getOuterPlace ? `${field} in ${outer}` : field;
}

/** Writes JSON in which every control character is an escape, so it is safe on a terminal and parses the same. */
export function toJson(root: unknown, indent = 2, getOuterPlace?: GetPlace): string {
  /** The lists and objects that lead down to the current value, each with the step that led to it. */
  const parents: { given: object; written: unknown; step: string | number }[] = [];

  function replace(this: object, key: string, value: unknown): unknown {
    if (typeof value === 'bigint') return String(value);
    if (!isObject(value) && typeof value !== 'function') return value;
    while (parents.length > 0 && parents.at(-1)?.written !== this) parents.pop();
    const step = Array.isArray(this) ? Number(key) : key;
    const getPlace = () =>
      describePlace([...parents.map((parent) => parent.step), step].slice(1), getOuterPlace);

    if (typeof value === 'function') {
      // A method of an object is not data, and is left out.
      if (parents.length > 0 && !Array.isArray(this)) return undefined;
      throw unwritableError(getPlace(), 'a function', 'Call it, and return its result.');
    }
    if (parents.some(({ given }) => given === value)) {
      throw unwritableError(
        getPlace(),
        'an object that contains itself',
        'Leave out the field that leads back.',
      );
    }
    const written = Array.isArray(value) ? value : replaceObject(value, getPlace);
    parents.push({ given: value, written, step });
    return written;
  }
  const json = refuseIfTooLong(() => JSON.stringify(root, replace, indent) ?? 'null');
  return json.replace(/[^\n -~]+/g, escapeControls);
}

/** Returns the text of a cell in a table, CSV or HTML. */
export function toCellText(value: unknown, getPlace: GetPlace): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  if (typeof value === 'function') return toJson(value, 0, getPlace);
  if (typeof value !== 'object') return String(value);
  const date = asDate(value);
  if (date) return date.toJSON() ?? 'Invalid Date';
  if (isInterval(value)) return value.toISOString();
  // Other typed arrays, such as a Float32Array, hold numbers rather than bytes.
  const bytes = /^(?:Uint8Array|DataView|\w*ArrayBuffer)$/.test(getTypeTag(value)) && asBytes(value);
  if (bytes) return bytesToText(bytes);
  refusePromise(value, getPlace);
  return getOwnText(value) ?? toJson(value, 0, getPlace);
}
