// The types that work out, from the class of a report, what a caller passes and what comes back.

/** What a key makes, and the params that a caller passes for it. */
export interface ReportType {
  report: unknown;
  params: object;
}

/** The types of a key whose class is not known. */
export interface UntypedReport {
  report: unknown;
  params: AnyParams;
}

// `object` admits interfaces, which have no index signature.
export type AnyParams = Record<string, unknown> | object;

/** An import without declarations is `any`, which must not spread to the caller. */
type IsAny<T> = 0 extends 1 & T ? true : false;
type UnknownIfAny<T> = IsAny<T> extends true ? unknown : T;

/** When an ES module imports compiled CommonJS, the default export is wrapped in another object. */
type UnwrapDefault<T> = T extends Callable ? T : T extends { default: infer Inner } ? Inner : T;
type Callable = ((...args: never) => unknown) | (abstract new (...args: never) => unknown);

type InstanceOf<T> = T extends abstract new (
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

type FirstArgument<A> = A extends [] ? unknown : A extends [(infer P)?, ...unknown[]] ? P : unknown;

/**
 * The params that callers pass: the input type of `static params`, or else the constructor's first argument.
 */
type AcceptedParams<T> = T extends { params: { '~standard': { types?: infer Types } } }
  ? NonNullable<Types> extends { input: infer Input }
    ? Input
    : unknown
  : FirstArgument<Arguments<T>>;

/** Makes the compiler show the properties of a type, rather than how they were derived. */
type Simplify<P> = { [K in keyof P]: P[K] } & {};
type Without<P, Names> = { [K in keyof P as K extends Names ? never : K]: P[K] };
type Optional<P, Names> = { [K in keyof P as K extends Names ? K : never]?: P[K] | undefined };

/** Works on each member of a union separately, so that discriminated params stay discriminated. */
type CallerParams<P, Supplied, Injected extends string> = P extends object
  ? Simplify<
      Without<P, Supplied | Injected> & Optional<P, Exclude<Supplied, Injected>> & { [K in Injected]?: never }
    >
  : AnyParams;

type ParamsOf<P, Supplied, Injected extends string> = unknown extends P
  ? AnyParams
  : [NonNullable<P>] extends [never]
    ? AnyParams
    : CallerParams<NonNullable<P>, Supplied, Injected>;

/**
 * The types of one key, as `report-locator types` writes them. `Export` is the type of the class or factory;
 * `Supplied` names the params that config or schema defaults give, and `Injected` those that a caller may not:
 * services and `fixed` ones.
 */
export type ReportOf<Export, Supplied extends string = never, Injected extends string = never> =
  IsAny<Export> extends true
    ? UntypedReport
    : {
        report: UnknownIfAny<InstanceOf<UnwrapDefault<Export>>>;
        params: ParamsOf<AcceptedParams<UnwrapDefault<Export>>, Supplied, Injected>;
      };

export type InputOf<Report> = Report extends { generate(input: infer Input, context: never): unknown }
  ? UnknownIfAny<Input>
  : unknown;

export type OutputOf<Report> = Report extends { generate(input: never, context: never): infer Output }
  ? UnknownIfAny<Awaited<Output>>
  : unknown;
