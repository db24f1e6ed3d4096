// Parses the variables in config strings. `${matrix.…}` is replaced here, and `Environment` fills in the rest
// later.

import { createError, type Subject } from '../errors/problem.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import { parseDateSteps } from '../params/dates.js';
import {
  ConfigDir,
  type Environment,
  isEnvVariable,
  Template,
  type TemplatePart,
} from '../params/variables.js';
import { type Located, locate, type SourceLocation } from '../parse/source.js';
import { deepCopy } from '../util/copy.js';
import type { Combination } from './combination.js';

/** The entry that a string belongs to. A top-level field has none. */
export type VariableScope = (Subject & { combinations?: readonly Combination[] }) | undefined;

/**
 * Matches the escape `$${`, a variable whose default may hold other variables, or a `${` that is never
 * closed.
 */
const VARIABLE = /(\$\$\{|\$\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|\$\{)/;
const ENV_VARIABLE = /^\$\{([A-Za-z_]\w*)(?::-(.*))?\}$/s;
const DATE_VARIABLE = /^\$\{date\((.*)\)\}$/s;
const MATRIX_VARIABLE = /^\$\{matrix\.([^{}]*)\}$/;

/** If the whole value is one `${matrix.…}`, returns what that stands for, and the scope to read it in. */
export function getMatrixValue(located: Located, scope: VariableScope): [Located, VariableScope] | undefined {
  const name = typeof located.value === 'string' ? MATRIX_VARIABLE.exec(located.value)?.[1] : undefined;
  if (name === undefined) return undefined;
  const all = scope?.combinations ?? [];
  const combinations = [
    ...all.filter((one) => one.isPrivate && one.isWrittenAround(located)),
    ...all.filter((one) => !one.isPrivate),
  ];
  for (const combination of combinations) {
    const value = combination.get(name);
    // A matrix value cannot refer to the matrix in turn.
    if (value) return [value, scope && { kind: scope.kind, key: scope.key, variant: scope.variant }];
  }
  const names = combinations.flatMap((combination) => combination.names);
  const advice = didYouMean(name, names, 'The matrix has') || ' There is no matrix here.';
  const reason = `unknown variable ${quote(`matrix.${name}`)}.${advice}`;
  throw createError('CONFIG_INVALID', reason, { at: locate(located), subject: scope });
}

const literalTemplate = (text: string) => new Template(text, [text]);

function readVariable(located: Located<string>, scope: VariableScope, matrixOnly: boolean): Template {
  const { value: written } = located;
  if (written === '$${') return new Template(written, ['${']);
  const fromMatrix = getMatrixValue(located, scope);
  if (fromMatrix) {
    const [{ source, path, value }, inner] = fromMatrix;
    if (typeof value === 'string') return parseTemplate({ source, path, value }, inner, matrixOnly);
    if (typeof value === 'number') return literalTemplate(source.provenance(path).written ?? String(value));
    if (typeof value === 'boolean') return literalTemplate(String(value));
    const reason = `${written} is ${describeValue(value)}, which cannot be part of a text.`;
    throw createError('CONFIG_INVALID', reason, { at: locate(located), subject: scope });
  }
  if (matrixOnly) return literalTemplate(written);
  const [, steps] = DATE_VARIABLE.exec(written) ?? [];
  if (steps !== undefined) {
    const site = { at: locate(located), subject: scope };
    // The steps may come from the matrix.
    const text = parseTemplate({ ...located, value: steps }, scope, true).written;
    return new Template(`\${date(${text})}`, [{ date: parseDateSteps(text, site), at: site.at }]);
  }
  const [, name, fallback] = ENV_VARIABLE.exec(written) ?? [];
  if (name === undefined) {
    const advice = 'Write ${NAME}, ${NAME:-default} or ${date(…)}, or $${ for a literal ${.';
    const reason = `${quote(written)} is not a variable. ${advice}`;
    throw createError('CONFIG_INVALID', reason, { at: locate(located), subject: scope });
  }
  if (name === 'configDir') return new Template(written, [new ConfigDir(located.source.dir)]);
  const variable: TemplatePart = {
    name,
    at: locate(located),
    // A mistake in a default counts only where the default is needed.
    get fallback() {
      return fallback === undefined ? undefined : parseTemplate({ ...located, value: fallback }, scope).parts;
    },
  };
  return new Template(written, [variable]);
}

/** Splits a config string into its parts. With `matrixOnly`, all other variables count as plain text. */
export function parseTemplate(located: Located<string>, scope: VariableScope, matrixOnly = false): Template {
  if (!located.value.includes('${')) return literalTemplate(located.value);
  const pieces = located.value
    .split(VARIABLE)
    .map((value, i) =>
      i % 2 ? readVariable({ ...located, value }, scope, matrixOnly) : literalTemplate(value),
    );
  const parts = pieces.flatMap((piece) => piece.parts).filter((part) => part !== '');
  return new Template(pieces.map(({ written }) => written).join(''), parts);
}

/** Returns a config string with its variables filled in. */
export function fillVariables(located: Located<string>, scope: VariableScope, env: Environment): string {
  return located.value.includes('${')
    ? env.fillText(parseTemplate(located, scope).parts, scope)
    : located.value;
}

/** Returns a key with the matrix filled in. A key may use no other variable. */
export function fillKey(located: Located<string>, scope: VariableScope): string {
  const { parts } = parseTemplate(located, scope);
  const other = parts.find((part) => typeof part !== 'string');
  if (!other) return parts.join('');
  const written = `\${${other instanceof ConfigDir ? 'configDir' : isEnvVariable(other) ? other.name : 'date(…)'}}`;
  const reason = `a key may use \${matrix.…} only, not ${quote(written)}.`;
  throw createError('CONFIG_INVALID', reason, { at: locate(located), subject: scope });
}

/**
 * Copies a configured value with the matrix filled in. Each string that has other variables becomes a
 * `Template`.
 */
export function parseTemplates(
  { source, path, value }: Located,
  scope: VariableScope,
  matrixOnly = false,
): unknown {
  return deepCopy(value, (leaf, steps) => {
    if (typeof leaf !== 'string' || !leaf.includes('${')) return leaf;
    const location: SourceLocation = { source, path: [...path, ...steps] };
    const whole = getMatrixValue({ ...location, value: leaf }, scope);
    return whole
      ? parseTemplates(...whole, matrixOnly)
      : parseTemplate({ ...location, value: leaf }, scope, matrixOnly);
  });
}
