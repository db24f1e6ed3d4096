import type { Provenance } from '../catalog.js';
import { type Path, valueAt } from '../path.js';
import { type Data, isCopied } from '../values.js';
import type { Call } from './validation.js';

export const NUMERAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;

/** A value that a schema refused, and the JSON types that it would have taken. */
export interface Refusal {
  path: Path;
  wanted: readonly string[];
}

/** Whether `text` is a whole number that a JavaScript number would round. */
export function isTooLarge(text: string): boolean {
  return /^[-+]?\d+(?:\.0*)?$/.test(text) && !Number.isSafeInteger(Number(text));
}

/** Whether text from there has no type of its own: a variable, a coerced call, or digits left without quotes. */
function isUntyped({ from, written }: Provenance, text: string, call: Call): boolean {
  if (from === 'file') return written === text && NUMERAL.test(text);
  return from === 'environment' || (from === 'caller' && call.text !== 'typed');
}

/** `text` as one of the `wanted` JSON types, if it spells one exactly. */
function convertText(text: string, wanted: readonly string[]): number | boolean | undefined {
  if (wanted.includes('boolean') && /^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (!NUMERAL.test(text) || isTooLarge(text)) return undefined;
  const number = Number(text);
  if (wanted.includes('number')) return Number.isFinite(number) ? number : undefined;
  return wanted.includes('integer') && Number.isSafeInteger(number) ? number : undefined;
}

/** Replaces the value at `path`, unless that lies within an instance, which is not ours to change. */
function replace(params: Data, path: Path, value: unknown): boolean {
  const owners = path.map((_, length) => valueAt(params, path.slice(0, length)));
  return owners.every(isCopied) && Reflect.set(owners.at(-1) as object, path.at(-1) ?? '', value);
}

/** Takes the empty fields of one name out of a form's params. With none left, the name is not given. */
function dropEmpty(params: Data, name: string, { given, configured }: Call): void {
  const rest = [params[name]].flat().filter((value) => value !== '');
  if (rest.length > 0) {
    params[name] = rest;
    return;
  }
  delete given[name];
  const original = valueAt(configured(), [name]);
  if (original === undefined) delete params[name];
  else params[name] = original;
}

/** Gives refused text the type that the schema wants, where its origin allows that. Says whether any changed. */
export function convert(
  params: Data,
  refusals: readonly Refusal[],
  call: Call,
  originOf: (path: Path) => Provenance,
): boolean {
  const each = (mend: (refusal: Refusal, value: unknown) => boolean) =>
    refusals.filter((one) => one.path.length > 0 && mend(one, valueAt(params, one.path))).length > 0;
  const isField = (path: Path) => call.text === 'form' && originOf(path).from === 'caller';

  const asScalar = ({ path, wanted }: Refusal, text: unknown) => {
    if (typeof text !== 'string') return false;
    const value = convertText(text === 'on' && isField(path) ? 'true' : text, wanted);
    return value !== undefined && isUntyped(originOf(path), text, call) && replace(params, path, value);
  };
  const asNotGiven = ({ path }: Refusal, text: unknown) => {
    if (text !== '' || !isField(path)) return false;
    dropEmpty(params, String(path[0]), call);
    return true;
  };
  const asList = ({ path, wanted }: Refusal, value: unknown) =>
    path.length === 1 &&
    wanted.includes('array') &&
    !Array.isArray(value) &&
    isField(path) &&
    replace(params, path, [value]);

  // One kind at a time: what is no longer refused after the first needs none of the others.
  return each(asScalar) || each(asNotGiven) || each(asList);
}
