/** What kind of thing went wrong. The codes are stable; the wording of messages is not. */
export type ErrorCode =
  | 'CONFIG_NOT_FOUND'
  | 'CONFIG_SYNTAX'
  | 'CONFIG_INVALID'
  | 'LIMIT_EXCEEDED'
  | 'CYCLE'
  | 'UNKNOWN_KEY'
  | 'ENV_MISSING'
  | 'MODULE_NOT_FOUND'
  | 'MODULE_NOT_ALLOWED'
  | 'MODULE_FAILED'
  | 'EXPORT_NOT_FOUND'
  | 'EXPORT_INVALID'
  | 'SCHEMA_INVALID'
  | 'PARAMS_INVALID'
  | 'CONTEXT_INVALID'
  | 'CREATE_FAILED'
  | 'OUTPUT_INVALID'
  | 'TYPE_MISMATCH'
  | 'NOT_PRELOADED'
  | 'DISPOSED';

/** One of several things wrong with a config, a schema or a call's params. */
export interface Issue {
  /** Such as `year`, `range.from` or `states[2]`; empty for the whole. */
  path: string;
  message: string;
}

const ERROR_BRAND = Symbol.for('report-locator.LocatorError');

/** The error behind every failure of the locator. `instanceof` works across copies of this package. */
export class LocatorError extends Error {
  readonly code: ErrorCode;
  /** The report or service concerned. */
  readonly key: string | undefined;
  /** The file at fault: an absolute path or, in a built catalogue, one from the package root. */
  readonly file: string | undefined;
  /** Counted from 1. */
  readonly line: number | undefined;
  /** Counted from 1. */
  readonly column: number | undefined;
  readonly issues: readonly Issue[];
  /** Set on what `check({ strict: true })` finds to be allowed, but probably not meant. */
  declare readonly severity?: 'warning';
  /** The error behind this one. */
  declare cause?: unknown;

  constructor(
    code: ErrorCode,
    message: string,
    details: Partial<Pick<LocatorError, 'key' | 'file' | 'line' | 'column' | 'issues' | 'cause'>> = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.key = details.key;
    this.file = details.file;
    this.line = details.line;
    this.column = details.column;
    this.issues = details.issues ?? [];
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method and must not match by brand
    return isBrandedInstance(this, ERROR_BRAND, value);
  }

  static {
    Object.defineProperties(LocatorError.prototype, {
      name: { value: 'LocatorError', writable: true, configurable: true },
      [ERROR_BRAND]: { value: true },
    });
  }
}

/**
 * Implements `instanceof` for a class that a process may load twice, such as from two versions of this
 * package. The class that owns `brand` matches every object that carries the brand. Its subclasses match in
 * the ordinary way.
 * @internal
 */
export function isBrandedInstance(type: { prototype: object }, brand: symbol, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return Object.hasOwn(type.prototype, brand)
    ? brand in value
    : Object.prototype.isPrototypeOf.call(type.prototype, value);
}
