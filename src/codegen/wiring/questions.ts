// The types that every probe starts with. A question comes out as `0` if all is well, and otherwise as a `Show` of the
// types that the message needs. Each tries the usual case first, because a large catalogue asks thousands of them.
//
// What has no types comes out as `any`, which passes every test.

export const QUESTION_TYPES = `
export interface Show<T> { shown: T }
type Pass<T extends 0> = T;


// Finding an export, and what it takes and gives.
type Member<T, K> = K extends keyof T ? (unknown extends T[K] ? any : T[K]) : any;
type Callable = ((...args: any) => any) | (abstract new (...args: any) => any);
type Unwrap<T> = unknown extends T ? any : T extends Callable ? T : T extends { default: infer Inner } ? Unwrap<Inner> : T;
type Signatures<T> = T extends { new (...a: infer A): infer R; new (...b: infer B): infer S; new (...c: infer C): infer U }
  ? [A | B | C, R | S | U, U]
  : T extends { (...a: infer A): infer R; (...b: infer B): infer S; (...c: infer C): infer U }
    ? [A | B | C, R | S | U, U]
    : [any[], any, any];
type Args<T> = unknown extends T ? any[] : Signatures<T>[0];
type Result<T> = unknown extends T ? any : Agreed<Signatures<T>[1], Signatures<T>[2]>;
type Agreed<All, Last> = unknown extends All ? any : [All] extends [Last] ? (Last extends PromiseLike<infer R> ? (unknown extends R ? any : R) : Last) : any;
type At<A, I extends string> = A extends { length: infer L } ? (I extends keyof A ? A[I] : number extends L ? A[number & keyof A] : never) : never;

// The params, as one object type.
type First<T> = AsParams<At<Args<T>, "0">>;
type AsParams<P> = unknown extends P ? any : [keyof P] extends [never] ? WithoutKeys<NonNullable<P>> : [P] extends [never] ? {} : P;
type WithoutKeys<P> = [P] extends [never] ? {} : [P, object] extends [object, P] ? ([keyof P] extends [never] ? (string extends P ? {} : any) : P) : P;
type Accepted<T> = unknown extends T ? any
  : T extends { params: { "~standard": { types?: infer Types } } } ? AsParams<Member<NonNullable<Types>, "input">> : any;
type Names<P> = P extends unknown ? \`=\${keyof P & (string | number)}\` : never;
type Has<P, K> = P extends unknown ? (K extends keyof P ? true : false) : never;
type ParamIn<P, K> = P extends unknown ? (K extends keyof P ? P[K] : never) : never;
type Param<P, K> = [ParamIn<P, K>] extends [never] ? any : ParamIn<P, K>;
type Lacks<P, Given> = P extends unknown
  ? [{ [K in keyof P]-?: {} extends Pick<P, K> ? never : K extends Given ? never : \`=\${K & string}\` }[keyof P]]
  : never;
type Missing<P, Given> = unknown extends P ? never : [never] extends Extract<Lacks<P, Given>, [never]> ? never : Lacks<P, Given>[0];

// A config writes a member of an enum, or a branded string, as plain text.
type Written<T> = unknown extends T ? any
  : T extends string ? (T extends object ? string : \`\${T}\`)
  : T extends number ? (T extends object ? number : T)
  : T extends Callable ? T
  : T extends object ? { [K in keyof T]: Written<T[K]> }
  : T;
// This stands for a variable. It fits wherever some value of that kind does.
declare function some<Kind>(): <T>() => T | (unknown extends T ? never : [Extract<T, Kind>] extends [never] ? Kind : never);

// The questions.

type AskName<K, P, Other = {}> = K extends keyof P | keyof Other ? 0 : true extends Has<P | Other, K> ? 0 : Show<[Names<P | Other>]>;
type AskValue<P, K, V> = K extends keyof P ? (V extends P[K] ? 0 : AskWritten<Param<P, K>, V>) : AskWritten<Param<P, K>, V>;
type AskWritten<Needed, V> = V extends Written<Needed> ? 0 : Show<[Needed]>;
type AskFit<Needed, Given> = [Given] extends [Needed] ? 0 : Show<[Needed, "@@", Given]>;
type AskService<P, K, S> = AskFit<K extends keyof P ? P[K] : Param<P, K>, S>;
type AskInput<T, Given> = T extends new (...args: never) => { generate: (input: Given, ...rest: never[]) => unknown } ? 0
  : At<Args<Member<Result<T>, "generate">>, "0"> extends infer Needed ? ([Needed] extends [void] ? 0 : AskFit<Needed, Given>) : never;
`;
