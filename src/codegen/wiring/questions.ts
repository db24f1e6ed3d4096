// The types that every probe starts with. A question comes out as `0` if all is well, and otherwise as a `Show` of the
// types that the message needs. Each tries the usual case first, because a large catalogue asks thousands of them.
//
// What has no types comes out as `any`, which passes every test.

/**
 * Writes a type that gives the arguments of all overloads of `T`, their results, and the result of the last. tsc fills
 * the `places` from the end, and repeats the first overload in those that are left. If none is left, there may be more.
 */
function readOverloads(places: number, ifMore: string): string {
  const numbers = [...Array(places).keys()];
  const union = (letter: string) => numbers.map((n) => letter + n).join(' | ');
  const found = `([A0, A1] extends [A1, A0] ? [${union('A')}, ${union('R')}, R${places - 1}] : ${ifMore})`;
  const match = (prefix: string) =>
    numbers.map((n) => `${prefix}(...args: infer A${n}): infer R${n}`).join('; ');
  return `T extends { ${match('new ')} } ? ${found} : T extends { ${match('')} } ? ${found} : Unread`;
}

export const QUESTION_TYPES = `
export interface Show<T> { shown: T }
type Pass<T extends 0> = T;

// Finding an export, and what it takes and gives.
type Member<T, K> = K extends keyof T ? (unknown extends T[K] ? any : T[K]) : any;
type Callable = ((...args: any) => any) | (abstract new (...args: any) => any);
type Unwrap<T> = unknown extends T ? any : T extends Callable ? T : T extends { default: infer Inner } ? Unwrap<Inner> : T;
type Signatures<T> = ${readOverloads(2, 'Overloads<T>')};
type Overloads<T> = ${readOverloads(32, 'Unread')};
type Unread = [any[], any, any];
type Args<T> = unknown extends T ? any[] : Signatures<T>[0];
type Result<T> = unknown extends T ? any : Agreed<Signatures<T>[1], Signatures<T>[2]>;
type Agreed<All, Last> = unknown extends All ? any : [All] extends [Last] ? (Last extends PromiseLike<infer R> ? (unknown extends R ? any : R) : Last) : any;
type At<A, I extends string> = A extends { length: infer L } ? (I extends keyof A ? A[I] : number extends L ? A[number & keyof A] : never) : never;

// Above, a type parameter became its constraint. To match two signatures, as here, tsc takes it as any.
type Giving<R> = { new (...args: never): R; new (...args: never): R } | { (...args: never): R | PromiseLike<R>; (...args: never): R | PromiseLike<R> };
type Taking<A extends unknown[]> = (new (...args: [...A, ...never[]]) => unknown) | ((...args: [...A, ...never[]]) => unknown);

// The params, as one object type.
type NotParams = string | number | boolean | bigint | symbol | null | void | Date | readonly unknown[] | Callable;
type First<T> = AskObject<T> extends 0 ? AsParams<At<Args<T>, "0">> : any;
type AsParams<P> = unknown extends P ? any : WithoutKeys<Exclude<P, NotParams>>;
type WithoutKeys<P> = [P] extends [never] ? {} : [P, object] extends [object, P] ? ([keyof P] extends [never] ? (string extends P ? {} : any) : P) : P;
// An argument without types takes any name, but must not hide the types of the other arguments.
type Rest<P> = unknown extends P ? { [name: string]: any } : P;
type Standard<T, Side> = unknown extends T ? any
  : T extends { params: { "~standard": { types?: infer Types } } } ? AsParams<Member<NonNullable<Types>, Side>> : any;
type Keys<P> = P extends unknown ? keyof P & (string | number) : never;
type Names<P> = \`=\${Keys<P>}\`;
type Has<P, K> = P extends unknown ? (K extends keyof P ? true : false) : never;
type ParamIn<P, K> = P extends unknown ? (K extends keyof P ? P[K] : never) : never;
type Param<P, K> = [ParamIn<P, K>] extends [never] ? any : ParamIn<P, K>;
type Item<L> = [Extract<L, readonly unknown[]>] extends [never] ? any : Extract<L, readonly unknown[]>[number];
type With<P, K, V> = P extends unknown ? { [N in keyof P]: N extends K ? V : any } : never;
// For { a: 1; b: 1; c?: 1 } and the given name "a", Lacks and Missing are ["=b"]. A union has a tuple for each member,
// and Missing is never if one of its members lacks nothing.
type Lacks<P, Given> = P extends unknown
  ? [{ [K in keyof P]-?: {} extends Pick<P, K> ? never : K extends Given ? never : \`=\${K & string}\` }[keyof P]]
  : never;
type Missing<P, Given> = unknown extends P ? never : Keys<P> extends Given ? never : [never] extends Extract<Lacks<P, Given>, [never]> ? never : Lacks<P, Given>;
// For { a: 1; b: 1; [name: string]: 1 }, NamedKeys is "a" | "b". If P takes only a, then Untaken of those is "=b".
type NamedKeys<P> = P extends unknown ? keyof { [K in keyof P as {} extends Record<K, 1> ? never : K]: 1 } : never;
type Untaken<K, P, Other> = K extends string ? (AskName<K, P, Other> extends 0 ? never : \`=\${K}\`) : never;
type Misfits<P, Output, K> = K extends unknown ? (AskWritten<Param<P, K>, Exclude<Param<Output, K>, undefined>> extends 0 ? never : K) : never;

// The services that look made for a param. Plain data may have the same names by chance, so it has to be the same type.
type IsMadeFor<S, Needed> = unknown extends S ? false : {} extends Needed ? false : [Needed] extends [object]
  ? ([Extract<Needed[keyof Needed], Callable>] extends [never] ? ([S, Needed] extends [Needed, S] ? true : false)
    : S extends { [K in keyof Needed]: unknown } ? true : false)
  : false;
type Offers<P, Name, Services> = Name extends \`=\${infer K}\`
  ? { [S in keyof Services & string]: IsMadeFor<Services[S], Param<P, K>> extends true ? [Name, \`=\${S}\`] : never }[keyof Services & string]
  : never;

// A config writes a member of an enum, or a branded string, as plain text.
type Written<T> = unknown extends T ? any
  : T extends string ? (T extends object ? string : \`\${T}\`)
  : T extends number ? (T extends object ? number : T)
  : T extends Callable ? T
  : T extends readonly unknown[] ? (T[number][] extends T ? readonly Written<T[number]>[] : { [K in keyof T]: Written<T[K]> })
  : T extends object ? { [K in keyof T]: Written<T[K]> }
  : T;
// This stands for a variable. It fits wherever some value of that kind does.
declare function some<Kind>(): <T>() => T | (unknown extends T ? never : [Extract<T, Kind>] extends [never] ? Kind : never);

// The questions.
type AskName<K, P, Other = {}> = K extends keyof P | keyof Other ? 0 : true extends Has<P | Other, K> ? 0 : Show<[Names<P | Other>]>;
type AskTaken<Given, P, Other = {}, Left = Untaken<NamedKeys<Given>, P, Other>> = [Left] extends [never] ? 0 : Show<[Left]>;
type AskValue<P, K, V> = K extends keyof P ? (V extends P[K] ? 0 : AskWritten<Param<P, K>, V>) : AskWritten<Param<P, K>, V>;
type AskWritten<Needed, V> = [V] extends [Needed] ? 0 : [V] extends [Written<Needed>] ? 0 : Show<[Needed]>;
type AskKind<Needed, Kind> = Kind extends Needed ? 0 : [Extract<Needed, Kind>] extends [never] ? Show<[Needed]> : 0;
type AskObject<T, P = At<Args<T>, "0">> = unknown extends P ? 0 : [P] extends [void | null] ? 0 : [] extends Required<Args<T>> ? 0
  : [P] extends [NotParams] ? Show<[P]> : 0;
type AskOutput<P, Output, Injected, K extends PropertyKey = Misfits<P, Output, Exclude<Keys<Output>, Injected>>> = [K] extends [never] ? 0
  : Show<[{ [N in K]: Param<P, N> }, "@@", { [N in K]: Param<Output, N> }]>;
type AskService<T, Needed, S, A extends unknown[]> = [S] extends [Needed] ? 0 : T extends Taking<A> ? 0 : Show<[Needed, "@@", S]>;
type AskMembers<Needed, S> = keyof NonNullable<Needed> extends keyof S ? 0 : Show<[]>;
type Generate<T> = Args<Member<Result<T>, "generate">>;
type AskInput<T, Given, Maker, K extends string> =
  T extends new (...args: never) => { generate: (input: Given, ...rest: never[]) => unknown } ? 0
  : At<Generate<T>, "0"> extends infer Needed
    ? ([Needed] extends [void] ? 0 : [Given] extends [Needed] ? 0 : [Maker] extends [Giving<Record<K, Giving<Needed>>>] ? 0 : Show<[Needed, "@@", Given]>)
    : never;
type AskNoInput<T, Needed = At<Generate<T>, "0">> = [] extends Generate<T> ? 0 : unknown extends Needed ? 0 : [Needed] extends [never] ? 0
  : [Extract<Needed, void>] extends [never] ? Show<[Needed]> : 0;
`;
