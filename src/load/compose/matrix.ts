import { LIMITS } from '../limits.js';
import { blame, inside, type Placed } from '../read/source.js';
import type { Draft } from './draft.js';
import { keyOf } from './templates.js';

/** Name → its list, and after how many combinations the list moves on to its next value. */
type Axes = ReadonlyMap<string, { list: Placed<readonly unknown[]>; stride: number }>;

/** One value from each list of a matrix. Only its number is stored, since there may be 100,000 of them. */
export class Combination {
  constructor(
    private readonly axes: Axes,
    private readonly index: number,
  ) {}

  get names(): string[] {
    return [...this.axes.keys()];
  }

  get(name: string): Placed | undefined {
    const axis = this.axes.get(name);
    if (!axis) return undefined;
    const position = Math.floor(this.index / axis.stride) % axis.list.value.length;
    return inside(axis.list, position, axis.list.value[position]);
  }
}

/** The entries that `template` stands for, under their own keys: one for each combination, or itself. */
export function* expand(template: Draft): Generator<Draft & { key: string }> {
  const { matrix } = template.fields;
  const pattern = { ...template.place, value: template.key ?? '' };
  if (!matrix) {
    yield { ...template, key: keyOf(pattern, template) };
    return;
  }

  const fail = blame(matrix, template);
  const lists = Object.entries(matrix.value);
  const total = lists.reduce((product, [, list]) => product * list.length, 1);
  if (total > LIMITS.keys) {
    const [count, limit] = [total, LIMITS.keys].map((number) => number.toLocaleString('en'));
    throw fail('LIMIT_EXCEEDED', `the matrix has ${count} combinations; the limit is ${limit} keys.`);
  }

  let stride = total;
  const axes: Axes = new Map(
    lists.map(([name, list]) => {
      stride /= list.length;
      return [name, { list: inside(matrix, name, list), stride }];
    }),
  );
  for (let index = 0; index < total; index++) {
    const combinations = [new Combination(axes, index)];
    const key = keyOf(pattern, { kind: template.kind, key: template.key, combinations });
    if (key.length > LIMITS.generatedKeyLength) {
      throw fail(
        'LIMIT_EXCEEDED',
        `a generated key is over ${LIMITS.generatedKeyLength} characters, the limit.`,
      );
    }
    yield { ...template, key, combinations };
  }
}
