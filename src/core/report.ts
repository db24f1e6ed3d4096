import { isBrandedInstance } from '../errors/locator-error.js';
import type { RenderOptions } from '../output/types.js';
import { render } from './running.js';

const REPORT_BRAND = Symbol.for('report-locator.Report');
const DEFAULT_DISPLAY = Symbol.for('report-locator.Report.display');

/** An optional base class for reports. `instanceof Report` works across copies of this package. */
export abstract class Report<Params = Record<string, unknown>, Input = unknown, Output = unknown> {
  /** The validated params, and the injected services. */
  readonly params: Params;

  constructor(params: Params) {
    this.params = params;
  }

  /** Computes the report. `input` comes from the entry's `input` service, or from the caller; `context` from the call. */
  abstract generate(input: Input, context?: unknown): Output | Promise<Output>;

  // TypeScript ignores the type parameters of overloads when it compares an override with them. So callers of
  // this method get a string, while an override may still return something else.
  /** Turns the output into text with `render`. An override may also return bytes, a stream or rows. */
  display<Shown extends string = string>(output: Output): Shown | Promise<Shown>;
  display<Shown extends string = string>(output: Output, options?: RenderOptions): Shown | Promise<Shown>;
  display(output: Output, options: RenderOptions = {}): string | Promise<string> {
    return render(output, options);
  }

  static [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method and must not match by brand
    return isBrandedInstance(this, REPORT_BRAND, value);
  }

  static {
    Object.defineProperty(Report.prototype, REPORT_BRAND, { value: true });
    Object.defineProperty(Report.prototype.display, DEFAULT_DISPLAY, { value: true });
  }
}

/**
 * Whether `prototype` is that of `Report` itself, in any copy of this package.
 * @internal
 */
export function isReportBase(prototype: object): boolean {
  return Object.hasOwn(prototype, REPORT_BRAND);
}

/**
 * Whether `method` is the `display` of `Report` itself, in any copy of this package.
 * @internal
 */
export function isDefaultDisplay(method: object): boolean {
  return Object.hasOwn(method, DEFAULT_DISPLAY);
}
