import { createError } from '../errors/problem.js';
import { describeValue, quote } from '../errors/wording.js';
import { type Cell, isNumeric, toDigits } from './cells.js';
import { DecimalSum } from './decimals.js';
import type { Heading } from './headings.js';

/** Works out the row of totals as the rows pass. A format only spells its cells. */
export class Totals {
  /** By the position of their columns. */
  readonly #sums = new Map<number, DecimalSum>();
  /** The positions of the columns that have had a value other than a float. */
  readonly #withExactValues = new Set<number>();

  constructor(private readonly headings: readonly Heading[]) {
    for (const [i, { hasTotal }] of headings.entries()) if (hasTotal) this.#sums.set(i, new DecimalSum());
  }

  /** A column with a total has refused every value that is no number, so any other cell here is empty. */
  add(cells: readonly Cell[], rowIndex: number): void {
    for (const [i, sum] of this.#sums) {
      const cell = cells[i];
      if (!isNumeric(cell)) continue;
      if (typeof cell !== 'number') this.#withExactValues.add(i);
      const text = typeof cell === 'number' ? toDigits(cell) : cell.text;
      if (sum.add(text)) continue;
      const place = `row ${rowIndex + 1}, column ${quote(this.headings[i]?.key ?? '')}`;
      throw createError(
        'OUTPUT_INVALID',
        `${place} is ${describeValue(text)}, which has too many digits for a total.`,
      );
    }
  }

  /** Returns the row for the rows so far. */
  toCells(): Cell[] {
    const hasOwnLabel = this.headings.some(({ totalLabel }) => totalLabel !== undefined);
    const labelled = hasOwnLabel ? undefined : this.headings.find(({ hasTotal }) => !hasTotal);
    return this.headings.map((heading, i) => {
      const sum = this.#sums.get(i);
      if (sum) return { kind: 'decimal', text: sum.toString(), isSumOfFloats: !this.#withExactValues.has(i) };
      return heading === labelled ? 'Total' : heading.totalLabel;
    });
  }
}
