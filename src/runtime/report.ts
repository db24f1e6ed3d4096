import { isInstance } from '../errors/brand.js';
import type { RenderOptions } from '../output/dataset.js';
import { render } from '../output/render.js';

const BRAND = Symbol.for('report-locator.Report');

/** An optional base class for reports. `instanceof Report` works across copies of this package. */
export abstract class Report<Params = Record<string, unknown>, Input = unknown, Output = unknown> {
  /** The validated params, and the injected services. */
  readonly params: Params;

  constructor(params: Params) {
    this.params = params;
  }

  /** Computes the report. `input` comes from the entry's `input` service, or from the caller. */
  abstract generate(input: Input): Output | Promise<Output>;

  /** Turns the output into text. The default is `render`. */
  display(output: Output, options: RenderOptions = {}): string | Promise<string> {
    return render(output, options);
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method and must not match by brand
    return isInstance(this, BRAND, value);
  }

  static {
    Object.defineProperty(Report.prototype, BRAND, { value: true });
  }
}

/** Whether `prototype` is that of `Report` itself, in any copy of this package. */
export function isReportBase(prototype: object): boolean {
  return Object.hasOwn(prototype, BRAND);
}
