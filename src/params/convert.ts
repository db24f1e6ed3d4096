// Decides which text may be converted, and what it may become. The schemas decide whether it has to be.

import { getAtPath, type Path, type PathStep } from '../util/path.js';
import {
  type Container,
  getOwn,
  isContainer,
  isObject,
  isPlainObject,
  type PlainObject,
} from '../util/values.js';
import type { ConfiguredParam, ParamsEntry, Provenance, ValueOrigin } from './entry.js';

export const NUMERAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** Whether `text` is a whole number that a JavaScript number would round. */
export function isUnsafeInteger(text: string): boolean {
  return /^[-+]?\d+(?:\.0*)?$/.test(text) && !Number.isSafeInteger(Number(text));
}

/** Returns the number or the boolean that `text` spells exactly, if there is one. */
export function readScalar(text: string): number | boolean | undefined {
  if (!NUMERAL.test(text)) return /^(?:true|false)$/i.test(text) ? text.length === 4 : undefined;
  const number = Number(text);
  return Number.isSafeInteger(number) || (Number.isFinite(number) && !isUnsafeInteger(text))
    ? number
    : undefined;
}

/** What a caller brought. */
export interface CallerInput {
  given: PlainObject;
  /** Whether the caller's text is meant as text, may be converted, or comes from the fields of a form. */
  text: 'typed' | 'untyped' | 'form';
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
export function hasUntypedText({ from, written = '', parts = {} }: ValueOrigin, value: unknown): boolean {
  if (isContainer(value))
    return Object.entries(parts).some(([step, part]) => hasUntypedText(part, getOwn(value, step)));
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
    readonly call: CallerInput,
  ) {
    this.#paths.set(params, []);
    for (const name of Object.keys(entry.params)) {
      if (getOwn(call.given, name) === undefined || call.overlaid?.has(name))
        this.#notePaths(params[name], [name]);
    }
  }

  getOrigin(path: Path): Provenance & Partial<ValueOrigin> {
    if (this.#isGiven(path)) return { from: 'caller', isCoerced: this.call.text !== 'typed' };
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

  /**
   * Lists what the value of `owner[step]` may become if a schema refuses it and wants one of the `wanted` JSON types.
   * The likeliest comes first. An `undefined` in the list means that the value counts as not given.
   */
  listReadings(owner: Container, step: PathStep, wanted: readonly string[]): unknown[] {
    const value = getOwn(owner, step);
    const path = this.#paths.get(owner)?.concat(step);
    const origin = path && this.getOrigin(path);
    const isCallers = !origin || origin.from === 'caller';
    if (isCallers ? this.call.text === 'typed' : !hasUntypedText(origin as ValueOrigin, value)) return [];
    const isField = isCallers && this.call.text === 'form';
    const isNamedField = isField && !Array.isArray(owner);
    if (isNamedField && isBlank(value)) return [path && this.#getConfigured(path)];
    if (isNamedField && Array.isArray(value))
      return value.includes('') ? [value.filter((item) => item !== '')] : [];
    const scalar =
      typeof value === 'string' ? readScalar(isField && value === 'on' ? 'true' : value) : undefined;
    const isWanted =
      wanted.includes(typeof scalar) || (wanted.includes('integer') && Number.isSafeInteger(scalar));
    const readings: unknown[] = scalar !== undefined && isWanted ? [scalar] : [];
    if (isNamedField && value !== undefined && wanted.includes('array')) readings.push([value]);
    return readings;
  }

  /** Returns the list or object that holds the value at `path`, unless that lies within an instance. */
  findOwner(path: Path): Container | undefined {
    let owner: unknown = this.params;
    for (const step of path.slice(0, -1)) owner = isContainer(owner) && getOwn(owner, step);
    return path.length > 0 && isContainer(owner) ? owner : undefined;
  }

  /** Returns the path of the value to convert when the one at `path` is refused. An empty field leaves its whole list. */
  getConvertiblePath(path: Path): Path {
    return typeof path.at(-1) === 'number' && getAtPath(this.params, path) === '' ? path.slice(0, -1) : path;
  }

  /** Removes each object that was made for nested names, but whose fields all counted as not given. */
  removeEmptiedObjects(): void {
    for (const name of this.call.overlaid ?? []) {
      const isEmptied = Object.keys(this.params[name] ?? [0]).length === 0 && isBlank(this.call.given[name]);
      if (isEmptied && !Object.hasOwn(this.entry.params, name)) delete this.params[name];
    }
  }

  #isGiven(path: Path): boolean {
    const isOverlaid = this.call.overlaid?.has(path[0] as string);
    let given: unknown = this.call.given;
    let value: unknown = this.params;
    for (const step of path) {
      given = getOwn(given as Container, step);
      value = isContainer(value) ? getOwn(value, step) : undefined;
      if (!isOverlaid || !isPlainObject(given)) break;
    }
    // An empty field may have given way to the configured value.
    const mayBeReplaced =
      this.call.text === 'form' && (given === '' || (Array.isArray(given) && isBlank(given)));
    return path.length > 0 && given !== undefined && !(mayBeReplaced && !isBlank(value));
  }

  #getConfigured(path: Path): unknown {
    this.#configured ??= this.call.configured();
    const value = getAtPath(this.#configured, path);
    this.#notePaths(value, path);
    return value;
  }

  #notePaths(value: unknown, path: Path): void {
    if (!isContainer(value)) return;
    this.#configured ??= this.call.configured();
    const configured = getAtPath(this.#configured, path);
    if (!isContainer(configured)) return;
    this.#paths.set(value, path);
    for (const [step, part] of Object.entries(configured)) {
      if (isObject(part)) this.#notePaths(getOwn(value, step), [...path, step]);
    }
  }
}
