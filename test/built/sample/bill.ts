import { type BuiltLocator, workbook } from 'report-locator';
import type { Context, clock } from './lib.js';

export class Bill {
  constructor(
    readonly clocks: (typeof clock)[],
    readonly tenant: string,
    readonly params: { rate: number },
  ) {}
  generate() {
    return this.clocks.map(() => ({ who: this.tenant, due: this.params.rate, hidden: true }));
  }
}

export class Pack {
  constructor(readonly params: { reports: BuiltLocator }) {}
  generate(_: unknown, context: Context) {
    return workbook(this.#listSheets(context));
  }
  async *#listSheets(context: Context) {
    for (const key of ['bill.NY', 'bill.CA']) yield this.params.reports.dataset(key, {}, { context });
  }
}
