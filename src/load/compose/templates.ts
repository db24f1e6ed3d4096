// Reads the variables in config strings. The matrix is resolved here; `Environment` fills in the rest.
import type { Subject } from '../../errors/fault.js';
import { describeValue, quote, suggest } from '../../errors/wording.js';
import { copyData } from '../../runtime/values.js';
import { type Environment, Folder, type Part, Template } from '../../runtime/variables.js';
import { blame, LazyPosition, type Place, type Placed } from '../read/source.js';
import type { Combination } from './matrix.js';

/** Whose string it is; none for a top-level field. */
export type Scope = (Subject & { combinations?: readonly Combination[] }) | undefined;

/** The escape; a variable, whose default may hold others; or a `${` that is never closed. */
const VARIABLE = /(\$\$\{|\$\{[^{}]*(?:\{[^{}]*\}[^{}]*)*\}|\$\{)/;
const ENV_VARIABLE = /^\$\{([A-Za-z_]\w*)(?::-(.*))?\}$/s;
const MATRIX_VARIABLE = /^\$\{matrix\.([^{}]*)\}$/;

/** What stands in the place of `placed`, if all of it is one `${matrix.…}`. */
export function matrixValue(placed: Placed, scope: Scope): [Placed, Scope] | undefined {
  const name = typeof placed.value === 'string' ? MATRIX_VARIABLE.exec(placed.value)?.[1] : undefined;
  if (name === undefined) return undefined;
  const combinations = scope?.combinations ?? [];
  for (const combination of combinations) {
    const value = combination.get(name);
    // A matrix value cannot refer to the matrix in turn.
    if (value) return [value, scope && { kind: scope.kind, key: scope.key }];
  }
  const names = combinations.flatMap((combination) => combination.names);
  const advice = suggest(name, names, 'The matrix has') || ' There is no matrix here.';
  throw blame(placed, scope)('CONFIG_INVALID', `unknown variable ${quote(`matrix.${name}`)}.${advice}`);
}

const literal = (text: string) => new Template(text, [text]);

function readVariable(placed: Placed<string>, scope: Scope, lenient: boolean): Template {
  const { value: written } = placed;
  if (written === '$${') return new Template(written, ['${']);
  const fromMatrix = matrixValue(placed, scope);
  if (fromMatrix) {
    const [{ source, path, value }, inner] = fromMatrix;
    if (typeof value === 'string') return templateOf({ source, path, value }, inner, lenient);
    if (typeof value === 'number') return literal(source.provenance(path).written ?? String(value));
    if (typeof value === 'boolean') return literal(String(value));
    const reason = `${written} is ${describeValue(value)}, which cannot be part of a text.`;
    throw blame(placed, scope)('CONFIG_INVALID', reason);
  }
  if (lenient) return literal(written);
  const [, name, fallback] = ENV_VARIABLE.exec(written) ?? [];
  if (name === undefined) {
    const advice = 'Write ${NAME} or ${NAME:-default}, or $${ for a literal ${.';
    throw blame(placed, scope)('CONFIG_INVALID', `${quote(written)} is not a variable. ${advice}`);
  }
  if (name === 'configDir') return new Template(written, [new Folder(placed.source.dir)]);
  const variable: Part = {
    name,
    at: new LazyPosition(placed),
    // A mistake in a default counts only where the default is needed.
    get fallback() {
      return fallback === undefined ? undefined : templateOf({ ...placed, value: fallback }, scope).parts;
    },
  };
  return new Template(written, [variable]);
}

/** A config string in its parts. With `lenient`, all but `${matrix.…}` is plain text. */
export function templateOf(placed: Placed<string>, scope: Scope, lenient = false): Template {
  if (!placed.value.includes('${')) return literal(placed.value);
  const pieces = placed.value
    .split(VARIABLE)
    .map((value, i) => (i % 2 ? readVariable({ ...placed, value }, scope, lenient) : literal(value)));
  const parts = pieces.flatMap((piece) => piece.parts).filter((part) => part !== '');
  return new Template(pieces.map(({ written }) => written).join(''), parts);
}

/** A config string with its variables filled in. */
export function textOf(placed: Placed<string>, scope: Scope, env: Environment): string {
  return placed.value.includes('${') ? env.text(templateOf(placed, scope).parts, scope) : placed.value;
}

/** A key, in which only the matrix may stand. */
export function keyOf(placed: Placed<string>, scope: Scope): string {
  const { parts } = templateOf(placed, scope);
  const other = parts.find((part) => typeof part !== 'string');
  if (!other) return parts.join('');
  const written = `\${${other instanceof Folder ? 'configDir' : other.name}}`;
  throw blame(placed, scope)('CONFIG_INVALID', `a key may use \${matrix.…} only, not ${quote(written)}.`);
}

/** A copy of a configured value with the matrix in place, and a `Template` for each string that has variables. */
export function withTemplates({ source, path, value }: Placed, scope: Scope, lenient = false): unknown {
  return copyData(value, (leaf, steps) => {
    if (typeof leaf !== 'string' || !leaf.includes('${')) return leaf;
    const place: Place = { source, path: [...path, ...steps] };
    const whole = matrixValue({ ...place, value: leaf }, scope);
    return whole ? withTemplates(...whole, lenient) : templateOf({ ...place, value: leaf }, scope, lenient);
  });
}
