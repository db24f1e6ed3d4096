// Writes what the editor should know of one entry's `params`: no more than `check --strict` would refuse.

import type { CheckedEntry } from '../../check/warnings.js';
import { getStatic } from '../../core/load-export.js';
import { isNearlySame, quote } from '../../errors/wording.js';
import { listKeptNames } from '../../params/standard/inspect.js';
import { readStandardSchema } from '../../params/standard/read.js';
import type { PlainObject } from '../../util/values.js';
import { type Outline, outlineObject } from '../outline.js';

export const VARIABLE_TEXT = { type: 'string', pattern: '\\$\\{' };

const mapProperties = (properties: Outline['properties'], change: (outline: Outline) => unknown) =>
  properties && Object.fromEntries(Object.entries(properties).map(([name, one]) => [name, change(one)]));

function listExamples({ enum: values, type, anyOf = [] }: Outline): unknown[] {
  return values ?? (type?.includes('boolean') ? [true, false] : anyOf.flatMap(listExamples));
}

/** Returns what the editor shows and offers for a value, without any rule. It offers nothing from under an `else`. */
function toSuggestions(outline: Outline): PlainObject {
  const examples = listExamples(outline);
  return { description: outline.description, examples: examples.length > 0 ? examples : undefined };
}

/** Returns the rules of an outline, in which every value inside may also be a variable. */
export function toRules({ description, properties, items, anyOf, ...rules }: Outline): PlainObject {
  return {
    ...rules,
    properties: mapProperties(properties, orVariable),
    items: items && orVariable(items),
    anyOf: anyOf?.map(toRules),
  };
}

export function orVariable(outline: Outline): PlainObject {
  return { ...toSuggestions(outline), if: VARIABLE_TEXT, else: toRules(outline) };
}

/** Offers the params of an outline, and underlines nothing. */
export const suggestParams = ({ properties }: Outline) => ({
  properties: mapProperties(properties, toSuggestions),
});

/** Outlines the params that the schemas allow. `only` are the names that the export takes, if it takes no others. */
export function outlineParams(
  { exported, validators }: CheckedEntry,
  only = listKeptNames(getStatic(exported, 'params')),
): Outline {
  const outline = outlineObject([
    ...validators,
    { schema: readStandardSchema(getStatic(exported, 'params')) ?? true },
  ]);
  if (!only || validators.some(({ declared }) => declared.patterns.length > 0)) return outline;
  const properties = { ...Object.fromEntries(only.map((name) => [name, {}])), ...outline.properties };
  return { properties, additionalProperties: false };
}

/** Returns a pattern for the slips of a name: other capitals or separators, two letters swapped, or one letter off. */
function toSlipPattern(name: string): string {
  const slips = [
    [...name.replace(/[-_]/g, '')].map((one) => `[${one.toLowerCase()}${one.toUpperCase()}]`).join('[-_]?'),
  ];
  for (let index = 0; index < name.length; index++) {
    const [before, letter, after] = [name.slice(0, index), name.charAt(index), name.slice(index + 1)];
    const swapped = before + after.charAt(0) + letter + after.slice(1);
    // A short name has fewer slips, so each kind is tried on the function that `check` uses.
    if (isNearlySame(name, swapped)) slips.push(swapped);
    if (isNearlySame(name, `${name}~`)) slips.push(`${before}(?:.${letter}|${letter}.)${after}`);
    if (isNearlySame(name, `${before}~${after}`)) slips.push(`${before}.?${after}`);
  }
  return slips.join('|');
}

/** Where other names are allowed, `check` still warns of a slip for a declared name that does not stand beside it. */
export function listSlipRules(
  { validators, standard }: CheckedEntry,
  allowed: readonly string[],
): PlainObject[] {
  const declared = [...validators, ...(standard?.input ? [standard.input] : [])].map((one) => one.declared);
  if (declared.some(({ patterns }) => patterns.length > 0)) return [];
  const names = allowed.filter((name) => declared.some((one) => one.names.includes(name)));
  return names
    .filter((name) => /^[\w-]+$/.test(name))
    .map((name) => {
      const slips = `(?:${toSlipPattern(name)})$`;
      const exceptions = allowed.filter((other) => new RegExp(`^${slips}`).test(other));
      const pattern = `^(?!(?:${exceptions.join('|').replace(/[^\w|-]/g, '.')})$)${slips}`;
      const errorMessage = `This param is not in the schema. Did you mean ${quote(name)}?`;
      return { if: { required: [name] }, else: { patternProperties: { [pattern]: false }, errorMessage } };
    });
}
