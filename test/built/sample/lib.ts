import { type BuiltLocator, type Dataset, type RenderOptions, Report } from 'report-locator';
import { z } from 'zod';

export type Context = { tenant: string };
export type Order = { id: string; total: number; at: Date };

export abstract class Base<Params, Input, Output> extends Report<Params, Input, Output> {}

export const clock = { now: () => new Date('2026-03-04T12:00:00Z') };

export class Database {
  isClosed = false;
  constructor(
    readonly file: string,
    private readonly time: typeof clock,
  ) {}
  orders({ from }: { from: string }, { tenant }: Context): Order[] {
    return [{ id: `${tenant} ${from}`, total: 1234.5, at: this.time.now() }];
  }
  close() {
    this.isClosed = true;
  }
}

export interface TaxParams {
  state: string;
  port: number;
  zip: string;
  day?: string;
  price?: number;
  pair?: number[];
  ids?: number[];
  out?: { kind: 'pdf' | 'csv' };
}

export class Tax extends Base<TaxParams, void, TaxParams> {
  generate() {
    return this.params;
  }
}

export class Sales extends Base<{ from: string; to: string; top: number }, Order[], Dataset<Order>> {
  static schema = {
    properties: { top: { type: 'integer', minimum: 1, default: 10 }, to: { type: 'string' } },
  };
  generate(orders: Order[]) {
    return { title: `Top ${this.params.top}`, rows: orders };
  }
}

export class Summary extends Base<{ clock: typeof clock; reports: BuiltLocator }, void, string> {
  static async create(params: Summary['params']) {
    return new Summary(params);
  }
  async generate(_: unknown, context: Context) {
    const found = await this.params.reports.generate('Found', {}, { context });
    return `${found} in ${this.params.clock.now().getUTCFullYear()}`;
  }
  override display(output: string, options?: RenderOptions) {
    return `${options?.format}: ${output}`;
  }
}

export class Range extends Base<{ from: number; to: number }, void, AsyncIterable<{ n: number }>> {
  async *generate() {
    for (let n = this.params.from; n <= this.params.to; n++) yield { n };
  }
}

export function makeRange(from: number, to: number) {
  return new Range({ from, to });
}

export class Parsed extends Base<z.output<typeof Parsed.params>, void, string> {
  static params = z.object({ top: z.number(), name: z.string().transform((text) => text.toUpperCase()) });
  generate() {
    return `${this.params.name} ${this.params.top + 1}`;
  }
}
