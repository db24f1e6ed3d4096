import type { Subject } from '../../errors/fault.js';
import { describeValue, quote, suggest } from '../../errors/wording.js';
import { type Path, valueAt } from '../../runtime/path.js';
import type { Provenance } from '../../runtime/validation/violations.js';
import { copyData } from '../../runtime/values.js';
import type { Environment } from '../../runtime/variables.js';
import { blame, type Place, type Placed } from '../read/source.js';
import type { Combination } from './matrix.js';

/** Whose string it is; none for a top-level field. */
export type Scope = (Subject & { combinations?: readonly Combination[] }) | undefined;

/** Fill in every variable; or only `${matrix.…}`, leaving the others for display; or refuse the others. */
export type Mode = Environment | 'as written' | 'key';

/** The escape; a variable, whose default may hold others; or a `${` that is never closed. */
const VARIABLE = /\$\$\{|\$\{([^{}]*(?:\{[^{}]*\}[^{}]*)*)\}|\$\{/g;
const ENV_VARIABLE = /^([A-Za-z_]\w*)(?::-(.*))?$/s;
const WHOLE_MATRIX_VARIABLE = /^\$\{matrix\.([^{}]+)\}$/;

function matrixValue(name: string, place: Place, scope: Scope): Placed {
  const combinations = scope?.combinations ?? [];
  for (const combination of combinations) {
    const value = combination.get(name);
    if (value) return value;
  }
  const names = combinations.flatMap((combination) => combination.names);
  const advice = suggest(name, names, 'The matrix has') || ' There is no matrix here.';
  throw blame(place, scope)('CONFIG_INVALID', `unknown variable ${quote(`matrix.${name}`)}.${advice}`);
}

/** A matrix value cannot refer to the matrix in turn. */
const withoutMatrix = (scope: Scope): Scope => scope && { kind: scope.kind, key: scope.key };

function matrixText(name: string, place: Place, scope: Scope, mode: Mode): string {
  const { source, path, value } = matrixValue(name, place, scope);
  if (typeof value === 'string') return fillText({ source, path, value }, withoutMatrix(scope), mode);
  if (typeof value === 'number') return source.provenance(path).written ?? String(value);
  if (typeof value === 'boolean') return String(value);
  const reason = `\${matrix.${name}} is ${describeValue(value)}, which cannot be part of a text.`;
  throw blame(place, scope)('CONFIG_INVALID', reason);
}

/** A config string with its variables filled in. What is filled in is not searched for variables again. */
export function fillText(placed: Placed<string>, scope: Scope, mode: Mode): string {
  if (!placed.value.includes('${')) return placed.value;
  const fail = blame(placed, scope);
  return placed.value.replace(VARIABLE, (written, body: string | undefined) => {
    if (written === '$${') return mode === 'as written' ? written : '${';
    if (body?.startsWith('matrix.')) return matrixText(body.slice('matrix.'.length), placed, scope, mode);
    const [, name, fallback] = ENV_VARIABLE.exec(body ?? '') ?? [];
    if (name === undefined) {
      const advice = 'Write ${NAME} or ${NAME:-default}, or $${ for a literal ${.';
      throw fail('CONFIG_INVALID', `${quote(written)} is not a variable. ${advice}`);
    }
    if (mode === 'as written') return written;
    if (mode === 'key')
      throw fail('CONFIG_INVALID', `a key may use \${matrix.…} only, not ${quote(written)}.`);
    if (name === 'configDir') return placed.source.dir;

    const value = mode.get(name, fallback === undefined);
    if (fallback !== undefined) return value || fillText({ ...placed, value: fallback }, scope, mode);
    if (value !== undefined) return value;
    const advice = suggest(name, ['configDir', ...mode.names()]) || ` Set it, or write \${${name}:-default}.`;
    throw fail('ENV_MISSING', `the environment variable ${name} is not set.${advice}`);
  });
}

/** A copy of a configured value, with the variables in all its strings filled in. */
export function fill({ source, path, value }: Placed, scope: Scope, mode: Mode): unknown {
  return copyData(value, (leaf, steps) => {
    if (typeof leaf !== 'string' || !leaf.includes('${')) return leaf;
    const placed = { source, path: [...path, ...steps], value: leaf };
    const name = WHOLE_MATRIX_VARIABLE.exec(leaf)?.[1];
    if (name === undefined) return fillText(placed, scope, mode);
    return fill(matrixValue(name, placed, scope), withoutMatrix(scope), mode);
  });
}

/** Where the part at `steps` of a filled-in value was written, and how. */
export function trace(placed: Placed, steps: Path, scope: Scope): Provenance & { place: Place } {
  const { source, path, value } = placed;
  const name = typeof value === 'string' ? WHOLE_MATRIX_VARIABLE.exec(value)?.[1] : undefined;
  if (name !== undefined) return trace(matrixValue(name, placed, scope), steps, withoutMatrix(scope));
  const [step, ...rest] = steps;
  if (step !== undefined)
    return trace({ source, path: [...path, step], value: valueAt(value, [step]) }, rest, scope);

  const written = typeof value === 'string' ? fillText({ source, path, value }, scope, 'as written') : '';
  const fromEnv = [...written.matchAll(VARIABLE)].some(
    ([, body]) => body !== undefined && body !== 'configDir',
  );
  return { ...(fromEnv ? { from: 'environment', written } : source.provenance(path)), place: placed };
}
