// Decides which text may be converted, and what it may become. The schemas decide whether it has to be.

import type { Provenance } from '../errors/problem.js';
import { WITH_SECONDS } from '../json-schema/violations.js';
import { NUMERAL, readScalar } from '../util/numerals.js';
import { getAtPath, type Path, type PathStep } from '../util/path.js';
import {
  type Container,
  getOwn,
  isContainer,
  isObject,
  isPlainObject,
  type PlainObject,
} from '../util/values.js';
import type { ConfiguredParam, ParamsEntry, ValueOrigin } from './entry.js';

/** Returns the boolean that a field of a form spells, as a checkbox does with "on". */
function readCheckbox(text: unknown): boolean | undefined {
  return typeof text === 'string' && /^(?:on|[tT]rue|TRUE|[fF]alse|FALSE)$/.test(text)
    ? !/^f/i.test(text)
    : undefined;
}

export const INDEX = /^(?:0|[1-9]\d*)$/;

/** For an object such as `{ 0: 'a', 7: 'b' }`, returns the values in order. An index never decides the size of the list. */
export function listIndexedValues(value: unknown): unknown[] | undefined {
  const indexes = isPlainObject(value) ? Object.keys(value) : [];
  if (indexes.length === 0 || !indexes.every((index) => INDEX.test(index))) return undefined;
  return indexes.sort((a, b) => Number(a) - Number(b)).map((index) => (value as PlainObject)[index]);
}

const WITHOUT_SECONDS = /^(?:\d{4}-\d\d-\d\dT)?\d\d:\d\d$/;

/** The params that a caller brought. */
export interface GivenParams {
  values: PlainObject;
  /** Their text is `literal` if it is meant as text. The flags of the CLI and the fields of a form have further rules. */
  text: 'literal' | 'convertible' | 'flags' | 'form';
  /** The params whose given object is laid over the configured one, rather than put in its place. */
  overlaid: ReadonlySet<string> | undefined;
  /** Returns a copy of the params without the caller's. */
  configured: () => PlainObject;
}

/** Whether the fields of a form that make up `value` were all left empty. */
export function isBlank(value: unknown): boolean {
  const parts = isContainer(value) ? Object.values(value) : [];
  return value === '' || (parts.length > 0 && parts.every(isBlank));
}

/** Whether a configured value has text with no type of its own: a variable, or digits that were left without quotes. */
export function hasConvertibleText({ from, written = '', parts = {} }: ValueOrigin, value: unknown): boolean {
  if (isContainer(value))
    return Object.entries(parts).some(([step, part]) => hasConvertibleText(part, getOwn(value, step)));
  return from === 'environment' || (from === 'file' && written === value && NUMERAL.test(written));
}

/** Knows where each value of one call's merged `params` came from, and so what its text may be converted to. */
export class TextConverter {
  /** The path of each list or object that may hold configured values. Any other is wholly the caller's. */
  readonly #paths = new Map<Container, Path>();
  #configured: PlainObject | undefined;

  constructor(
    private readonly entry: ParamsEntry,
    readonly params: PlainObject,
    readonly given: GivenParams,
  ) {
    this.#paths.set(params, []);
    for (const name of Object.keys(entry.params)) {
      if (getOwn(given.values, name) === undefined || given.overlaid?.has(name))
        this.#notePaths(params[name], [name]);
    }
  }

  getOrigin(path: Path): Provenance & Partial<ValueOrigin> {
    if (this.#isGiven(path)) return { from: 'caller', isCoerced: this.given.text !== 'literal' };
    const [name = '', ...steps] = path;
    let origin = (getOwn(this.entry.params, name) as ConfiguredParam | undefined)?.origin;
    if (!origin) return { from: 'code' };
    for (const step of steps) {
      const part = getAtPath(origin.parts, [step]) as ValueOrigin | undefined;
      // A value that is missing, or that came from a default, is reported at the nearest value around it.
      if (!part) return { from: 'code', at: origin.nameAt, nameAt: origin.nameAt };
      origin = part;
    }
    return origin;
  }

  /** Whether a value is text, or a repeated field that has an empty value or is a checkbox with its hidden field. */
  isText(value: unknown): boolean {
    if (!Array.isArray(value)) return typeof value === 'string';
    return this.given.text === 'form' && (value.includes('') || readCheckbox(value[0]) !== undefined);
  }

  /**
   * Lists what the value of `owner[step]` may become if a schema refuses it and wants one of the `wanted` JSON types.
   * The likeliest comes first. An `undefined` in the list means that the value counts as not given.
   */
  listConversions(owner: Container, step: PathStep, wanted: readonly string[]): unknown[] {
    const value = getOwn(owner, step);
    const path = this.#paths.get(owner)?.concat(step);
    const origin = path && this.getOrigin(path);
    const isCallers = !origin || origin.from === 'caller';
    if (isCallers ? this.given.text === 'literal' : !hasConvertibleText(origin as ValueOrigin, value))
      return [];
    const isField = isCallers && this.given.text === 'form';
    const isNamedField = isField && !Array.isArray(owner);
    if (isNamedField && isBlank(value)) return [path && this.#getConfigured(path)];
    if (isNamedField && Array.isArray(value)) {
      const filled = value.filter((item) => item !== '');
      const boxes = wanted.includes('boolean') && !wanted.includes('array') ? filled.map(readCheckbox) : [];
      if (boxes.length > 0 && !boxes.includes(undefined)) return boxes.slice(-1);
      return filled.length < value.length ? [filled] : [];
    }
    if (isField && wanted.includes(WITH_SECONDS) && WITHOUT_SECONDS.test(String(value)))
      return [`${value}:00`];
    const scalar =
      typeof value === 'string' ? readScalar(isField && value === 'on' ? 'true' : value) : undefined;
    const isWanted =
      wanted.includes(typeof scalar) || (wanted.includes('integer') && Number.isSafeInteger(scalar));
    const conversions: unknown[] = scalar !== undefined && isWanted ? [scalar] : [];
    const isFlag =
      isCallers &&
      this.given.text === 'flags' &&
      !Array.isArray(owner) &&
      typeof value === 'string' &&
      value !== '';
    if (wanted.includes('array') && (isFlag || (isNamedField && value !== undefined)))
      conversions.push(listIndexedValues(value) ?? [value]);
    return conversions;
  }

  /** Returns the list or object that holds the value at `path`, unless that lies within an instance. */
  findOwner(path: Path): Container | undefined {
    let owner: unknown = this.params;
    for (const step of path.slice(0, -1)) owner = isContainer(owner) && getOwn(owner, step);
    return path.length > 0 && isContainer(owner) ? owner : undefined;
  }

  /** Returns what to convert when a schema refuses the value at `path`. An empty field leaves its whole list. */
  findConvertible(path: Path, wanted: readonly string[]): { path: Path; wanted: readonly string[] } {
    const isEmptyItem = typeof path.at(-1) === 'number' && getAtPath(this.params, path) === '';
    return isEmptyItem ? { path: path.slice(0, -1), wanted: ['array'] } : { path, wanted };
  }

  /** Removes each object that was made for nested names, but whose fields all counted as not given. */
  removeEmptiedObjects(): void {
    for (const name of this.given.overlaid ?? []) {
      const value = this.params[name];
      const hasNoFields = isObject(value) && Object.keys(value).length === 0;
      const isEmptied = hasNoFields && isBlank(this.given.values[name]);
      if (isEmptied && !Object.hasOwn(this.entry.params, name)) delete this.params[name];
    }
  }

  #isGiven(path: Path): boolean {
    const isOverlaid = this.given.overlaid?.has(path[0] as string);
    let given: unknown = this.given.values;
    let value: unknown = this.params;
    for (const step of path) {
      given = getOwn(given as Container, step);
      value = isContainer(value) ? getOwn(value, step) : undefined;
      if (!isOverlaid || !isPlainObject(given)) break;
    }
    // An empty field may have given way to the configured value.
    const mayBeReplaced =
      this.given.text === 'form' && (given === '' || (Array.isArray(given) && isBlank(given)));
    return path.length > 0 && given !== undefined && !(mayBeReplaced && !isBlank(value));
  }

  #getConfigured(path: Path): unknown {
    this.#configured ??= this.given.configured();
    const value = getAtPath(this.#configured, path);
    this.#notePaths(value, path);
    return value;
  }

  #notePaths(value: unknown, path: Path): void {
    if (!isContainer(value)) return;
    this.#configured ??= this.given.configured();
    const configured = getAtPath(this.#configured, path);
    if (!isContainer(configured)) return;
    this.#paths.set(value, path);
    for (const [step, part] of Object.entries(configured)) {
      if (isObject(part)) this.#notePaths(getOwn(value, step), [...path, step]);
    }
  }
}
