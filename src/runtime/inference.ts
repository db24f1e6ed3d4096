/** What a key makes, and the params that a caller passes for it. */
export interface ReportType {
  report: unknown;
  params: object;
}

/** What stands in where the class is not known. */
export interface UntypedReport {
  report: unknown;
  params: AnyParams;
}

// `object` admits interfaces, which have no index signature.
export type AnyParams = Record<string, unknown> | object;

/** An import without declarations is `any`, which must not spread to the caller. */
type IsAny<T> = 0 extends 1 & T ? true : false;
type Known<T> = IsAny<T> extends true ? unknown : T;

/** To an ES module, the default export of compiled CommonJS is an object that holds it. */
type Unwrapped<T> = T extends Callable ? T : T extends { default: infer Inner } ? Inner : T;
type Callable = ((...args: never) => unknown) | (abstract new (...args: never) => unknown);

type Made<T> = T extends abstract new (
  ...args: never
) => infer Instance
  ? Instance
  : T extends (...args: never) => infer Result
    ? Awaited<Result>
    : unknown;

type Arguments<T> = T extends abstract new (
  ...args: infer A
) => unknown
  ? A
  : T extends (...args: infer A) => unknown
    ? A
    : [];

type First<A> = A extends [] ? unknown : A extends [(infer P)?, ...unknown[]] ? P : unknown;

/** What callers pass: the input of `static params` if that is a Standard Schema, else the constructor's argument. */
type Accepted<T> = T extends { params: { '~standard': { types?: infer Types } } }
  ? NonNullable<Types> extends { input: infer Input }
    ? Input
    : unknown
  : First<Arguments<T>>;

/** Makes the compiler show the properties, not how they were derived. */
type Flat<P> = { [K in keyof P]: P[K] } & {};
type Without<P, Names> = { [K in keyof P as K extends Names ? never : K]: P[K] };
type Optional<P, Names> = { [K in keyof P as K extends Names ? K : never]?: P[K] | undefined };

/** Each member of a union on its own, so that discriminated params stay discriminated. */
type ForCaller<P, Supplied, Injected extends string> = P extends object
  ? Flat<
      Without<P, Supplied | Injected> & Optional<P, Exclude<Supplied, Injected>> & { [K in Injected]?: never }
    >
  : AnyParams;

type ParamsOf<P, Supplied, Injected extends string> = unknown extends P
  ? AnyParams
  : [NonNullable<P>] extends [never]
    ? AnyParams
    : ForCaller<NonNullable<P>, Supplied, Injected>;

/**
 * The types of one key, as `report-locator types` writes them. `Export` is the type of the class or factory;
 * `Supplied` names the params that config or schema defaults give, and `Injected` those that a caller may not:
 * services and `fixed` ones.
 */
export type ReportOf<Export, Supplied extends string = never, Injected extends string = never> =
  IsAny<Export> extends true
    ? UntypedReport
    : {
        report: Known<Made<Unwrapped<Export>>>;
        params: ParamsOf<Accepted<Unwrapped<Export>>, Supplied, Injected>;
      };

export type InputOf<Report> = Report extends { generate(input: infer Input, context: never): unknown }
  ? Known<Input>
  : unknown;

export type OutputOf<Report> = Report extends { generate(input: never, context: never): infer Output }
  ? Known<Awaited<Output>>
  : unknown;
