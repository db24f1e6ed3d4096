import { createError } from '../errors/problem.js';
import { LIMITS } from '../parse/limits.js';
import { locate, locateChild } from '../parse/source.js';
import { type Axes, Combination } from './combination.js';
import type { RawEntry } from './raw-entry.js';
import { fillKey } from './templates.js';

/**
 * Yields one entry for each combination of the template's matrix, or else the template itself, with its final
 * key.
 */
export function* expandMatrix(template: RawEntry): Generator<RawEntry & { key: string }> {
  const { matrix } = template.fields;
  const pattern = { ...template.location, value: template.key ?? '' };
  if (!matrix) {
    yield { ...template, key: fillKey(pattern, template) };
    return;
  }

  const site = { at: locate(matrix), subject: template };
  const lists = Object.entries(matrix.value);
  const total = lists.reduce((product, [, list]) => product * list.length, 1);
  if (total > LIMITS.keys) {
    const [count, limit] = [total, LIMITS.keys].map((number) => number.toLocaleString('en'));
    const reason = `the matrix has ${count} combinations; the limit is ${limit} keys.`;
    throw createError('LIMIT_EXCEEDED', reason, site);
  }

  let stride = total;
  const axes: Axes = new Map(
    lists.map(([name, list]) => {
      stride /= list.length;
      return [name, { list: locateChild(matrix, name, list), stride }];
    }),
  );
  for (let index = 0; index < total; index++) {
    const combinations = [new Combination(axes, index, template.location.path)];
    const key = fillKey(pattern, {
      kind: template.kind,
      key: template.key,
      variant: template.variant,
      combinations,
    });
    if (key.length > LIMITS.generatedKeyLength) {
      const reason = `a generated key is over ${LIMITS.generatedKeyLength} characters, the limit.`;
      throw createError('LIMIT_EXCEEDED', reason, site);
    }
    yield { ...template, key, combinations };
  }
}
