import { getAtPath, type Path } from '../util/path.js';
import { isContainer, type PlainObject } from '../util/values.js';
import type { Provenance } from './entry.js';

export const NUMERAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** A value that a schema refused, and the JSON types that it would have taken. */
export interface WantedType {
  path: Path;
  wanted: readonly string[];
}

/** Whether `text` is a whole number that a JavaScript number would round. */
export function isUnsafeInteger(text: string): boolean {
  return /^[-+]?\d+(?:\.0*)?$/.test(text) && !Number.isSafeInteger(Number(text));
}

/** Whether text from there has no type of its own: a variable, a coerced call, or digits left without quotes. */
function isConvertibleText({ from, written }: Provenance, text: string, call: CallerInput): boolean {
  if (from === 'file') return written === text && NUMERAL.test(text);
  return from === 'environment' || (from === 'caller' && call.text !== 'typed');
}

/** `text` as one of the `wanted` JSON types, if it spells one exactly. */
function convertText(text: string, wanted: readonly string[]): number | boolean | undefined {
  if (wanted.includes('boolean') && /^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (!NUMERAL.test(text) || isUnsafeInteger(text)) return undefined;
  const number = Number(text);
  if (wanted.includes('number')) return Number.isFinite(number) ? number : undefined;
  return wanted.includes('integer') && Number.isSafeInteger(number) ? number : undefined;
}

/** Replaces the value at `path`, unless that lies within an instance, which is not ours to change. */
function replaceAtPath(params: PlainObject, path: Path, value: unknown): boolean {
  const owners = path.map((_, length) => getAtPath(params, path.slice(0, length)));
  return owners.every(isContainer) && Reflect.set(owners.at(-1) as object, path.at(-1) ?? '', value);
}

/** Takes the empty fields of one name out of a form's params. With none left, the name is not given. */
function dropEmpty(params: PlainObject, name: string, { given, configured }: CallerInput): void {
  const rest = [params[name]].flat().filter((value) => value !== '');
  if (rest.length > 0) {
    params[name] = rest;
    return;
  }
  delete given[name];
  const original = getAtPath(configured(), [name]);
  if (original === undefined) delete params[name];
  else params[name] = original;
}

/** Gives refused text the type that the schema wants, where its origin allows that. Says whether any changed. */
export function convertRefusedText(
  params: PlainObject,
  refusals: readonly WantedType[],
  call: CallerInput,
  originOf: (path: Path) => Provenance,
): boolean {
  const each = (mend: (refusal: WantedType, value: unknown) => boolean) =>
    refusals.filter((one) => one.path.length > 0 && mend(one, getAtPath(params, one.path))).length > 0;
  const isField = (path: Path) => call.text === 'form' && originOf(path).from === 'caller';

  const asScalar = ({ path, wanted }: WantedType, text: unknown) => {
    if (typeof text !== 'string') return false;
    const value = convertText(text === 'on' && isField(path) ? 'true' : text, wanted);
    return (
      value !== undefined &&
      isConvertibleText(originOf(path), text, call) &&
      replaceAtPath(params, path, value)
    );
  };
  const asNotGiven = ({ path }: WantedType, text: unknown) => {
    if (text !== '' || !isField(path)) return false;
    dropEmpty(params, String(path[0]), call);
    return true;
  };
  const asList = ({ path, wanted }: WantedType, value: unknown) =>
    path.length === 1 &&
    wanted.includes('array') &&
    !Array.isArray(value) &&
    isField(path) &&
    replaceAtPath(params, path, [value]);

  // One kind at a time: what is no longer refused after the first needs none of the others.
  return each(asScalar) || each(asNotGiven) || each(asList);
}

/** What a caller brought. */
export interface CallerInput {
  given: PlainObject;
  /** Whether the caller's text is meant as text, may be converted, or comes from the fields of a form. */
  text: 'typed' | 'untyped' | 'form';
  /** A copy of the params without the caller's. */
  configured: () => PlainObject;
}
