// Converts text for a Standard Schema. All that such a schema has to offer is `validate`, so we ask it by trying:
//
//   { n: '2', zip: '01234' }   → a union refuses the whole object
//   { n: 2, zip: 1234 }        → accepted. Was each conversion needed?
//   { n: '2', zip: 1234 }      → refused, so n was.
//   { n: 2, zip: '01234' }     → accepted, so zip was not.
//
// The functions here are generators, so that the same code serves sync and async schemas: each `yield` validates the
// params as they are now. Where the library offers a JSON Schema, that says beforehand what is worth trying.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import { MAX_DEPTH } from '../util/copy.js';
import { getAtPath, type Path, type PathStep } from '../util/path.js';
import {
  type Container,
  getOwn,
  getTypeTag,
  groupBy,
  isContainer,
  isObject,
  type PlainObject,
  setOrDelete,
} from '../util/values.js';
import { isBlank, type TextConverter } from './convert.js';
import {
  asList,
  findMarks,
  flattenSchema,
  getChildSchemas,
  listAllowedValues,
  listTypes,
} from './flatten-schema.js';
import { type BranchMarks, isRuledOut } from './rules.js';
import {
  copyOutput,
  getInputJsonSchema,
  getIssuePath,
  type StandardResult,
  type StandardSchema,
} from './standard-schema.js';

type Trials<Outcome = void> = Generator<void, Outcome, StandardResult>;

/** One value that could be converted. */
interface Convertible {
  path: Path;
  owner: Container;
  original: unknown;
  readings: unknown[];
  /** Set if the schema has said that it wants the first reading, or if the value is an empty field. */
  isWanted: boolean;
  /** Set if whether it is wanted depends on which branch of a union wins. */
  isInUnion: boolean;
}

const ANY_TYPE = ['number', 'boolean', 'array'];
/** One call validates at most about this many values in its trials, though it may always make `MIN_TRIALS`. */
const MAX_TRIED_VALUES = 20_000;
const MIN_TRIALS = 12;

const toId = (path: Path) => JSON.stringify(path);
const write = ({ owner, path }: Convertible, value: unknown) =>
  setOrDelete(owner, path.at(-1) as PathStep, value);
const listFaults = ({ issues = [] }: StandardResult) =>
  new Set(issues.map((issue) => toId(getIssuePath(issue))));

function switchConversion(candidates: readonly Convertible[], isOn: boolean): void {
  for (const candidate of candidates) write(candidate, isOn ? candidate.readings[0] : candidate.original);
}

/** Lists the paths of the text within `value`. */
function listTexts(value: unknown, path: Path, found: Path[] = []): Path[] {
  if (typeof value === 'string') found.push(path);
  if (!isContainer(value)) return found;
  for (const [step, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (typeof part === 'string' || isObject(part)) listTexts(part, [...path, step], found);
  }
  return found;
}

/** Lists the ways to choose `size` of the items. */
function* listSubsets<T>(items: readonly T[], size: number): Generator<T[]> {
  if (size === 0) yield [];
  for (let i = 0; size > 0 && i <= items.length - size; i++) {
    for (const rest of listSubsets(items.slice(i + 1), size - 1)) yield [items[i] as T, ...rest];
  }
}

export function isSameData(a: unknown, b: unknown, depth = 0): boolean {
  if (!isObject(a) || !isObject(b) || depth > MAX_DEPTH) return Object.is(a, b);
  const [ours, theirs] = [a, b].map((one) =>
    one instanceof Date ? [one.getTime()] : Object.entries(one).flat(),
  ) as [unknown[], unknown[]];
  return ours.length === theirs.length && ours.every((part, i) => isSameData(part, theirs[i], depth + 1));
}

class StandardConversion {
  hasChanged = false;
  readonly #jsonSchema: PlainObject | undefined;
  /** The conversions that the schema did not ask for by name. */
  readonly #unasked: Convertible[] = [];
  #trialsLeft: number;

  constructor(
    standard: StandardSchema,
    private readonly converter: TextConverter,
  ) {
    this.#jsonSchema = getInputJsonSchema(standard);
    this.#trialsLeft = Math.max(MIN_TRIALS, MAX_TRIED_VALUES / (1 + listTexts(converter.params, []).length));
  }

  *run(first: StandardResult): Trials {
    const tried = new Set<string>();
    let result = first;
    while (result.issues && this.#trialsLeft > 0) {
      const searches = this.#startSearches(result.issues, tried);
      if (searches.size === 0) break;
      // The searches concern different values, so each trial serves all of them.
      while (searches.size > 0) {
        const faults = listFaults(yield* this.#try());
        for (const [id, search] of searches) if (search.next(!faults.has(id)).done) searches.delete(id);
      }
      this.converter.removeEmptiedObjects();
      result = yield* this.#try();
    }
    const faults = listFaults(result);
    // A schema such as `z.coerce.date()` takes any number, but that is not what the text meant.
    const isMisread = ({ path }: Convertible) =>
      /^(?:Date|String)$/.test(getTypeTag(getAtPath(result, ['value', ...path])));
    const misguided = this.#unasked.filter(
      (one) => faults.has(toId(one.path)) || (!one.isInUnion && isMisread(one)),
    );
    switchConversion(misguided, false);
    // The second pass is for the item of a list that the first has made.
    if (!result.issues && misguided.length === 0 && (yield* this.#convertDiscarded(result))) {
      yield* this.#convertDiscarded(yield* this.#try());
    }
  }

  *#try(): Trials<StandardResult> {
    this.hasChanged = true;
    this.#trialsLeft--;
    return yield;
  }

  /** Starts a search for each refused value. Whole objects and lists wait until nothing within them is refused by name. */
  #startSearches(issues: readonly StandardSchemaV1.Issue[], tried: Set<string>) {
    const searches = new Map<string, Generator<void, void, boolean>>();
    for (const isWhole of [false, true]) {
      for (const issue of issues) {
        const path = this.converter.getConvertiblePath(getIssuePath(issue));
        const id = toId(path);
        if (tried.has(`${isWhole}${id}`)) continue;
        tried.add(`${isWhole}${id}`);
        const search = isWhole ? this.#searchWithin(path) : this.#searchReadings(path, issue);
        if (!search.next().done) searches.set(id, search);
      }
      if (searches.size > 0) break;
    }
    return searches;
  }

  /** Tries each reading of one refused value. Each `yield` answers whether that value is now accepted. */
  *#searchReadings(path: Path, issue: StandardSchemaV1.Issue): Generator<void, void, boolean> {
    // Most libraries name the type that they wanted in `expected`.
    const expected = String(Reflect.get(issue, 'expected')).toLowerCase().split(/\W+/);
    const candidate = this.#toCandidate(
      path,
      true,
      ANY_TYPE.filter((type) => expected.includes(type)),
    );
    if (!candidate) return;
    for (const reading of candidate.readings) {
      write(candidate, reading);
      if (!(yield)) continue;
      if (!candidate.isWanted) this.#unasked.push(candidate);
      return;
    }
    // The schema's complaint about the type that it wants, such as "too small", is the more useful one.
    switchConversion([candidate], candidate.isWanted);
  }

  /** Finds the text to convert within an object or a list that is refused as a whole, as a union does. */
  *#searchWithin(path: Path): Generator<void, void, boolean> {
    const value = getAtPath(this.converter.params, path);
    const candidates = (isContainer(value) ? listTexts(value, path) : []).flatMap(
      (text) => this.#toCandidate(text, false) ?? [],
    );
    if (candidates.length === 0) return;
    const doubtful = candidates.filter(({ isInUnion }) => isInUnion);
    // The items of one list are converted together.
    const groups = [...groupBy(doubtful, (one) => (Array.isArray(one.owner) ? one.owner : one)).values()];
    for (let size = 0; size <= groups.length; size++) {
      for (const left of listSubsets(groups, size)) {
        if (this.#trialsLeft <= groups.length) return switchConversion(doubtful, false);
        switchConversion(candidates, true);
        switchConversion(left.flat(), false);
        if (!(yield)) continue;
        for (const group of groups.filter((other) => !left.includes(other))) {
          switchConversion(group, false);
          if (yield) continue;
          switchConversion(group, true);
          for (const candidate of group) if (!candidate.isWanted) this.#unasked.push(candidate);
        }
        return;
      }
    }
  }

  /**
   * A schema such as `z.number().catch(10)` throws refused text away without an issue. It gives itself away by giving
   * the same output for `NaN`, which next to no schema takes. Returns whether any text was converted.
   */
  *#convertDiscarded(result: StandardResult): Trials<boolean> {
    const getOutput = (from: StandardResult, path: Path) => getAtPath(from, ['value', ...path]);
    const { params } = this.converter;
    let suspects = listTexts(params, []).flatMap((path) => {
      const output = getOutput(result, path);
      if (result.issues || output === getAtPath(params, path)) return [];
      const candidate = this.#toCandidate(path, false, Array.isArray(output) ? ['array'] : []);
      return candidate && (output === undefined || !isSameData(candidate.readings[0], output))
        ? candidate
        : [];
    });
    // The output may share objects with the params, which the trials change.
    const before =
      suspects.length > 0 ? (copyOutput({ value: getOutput(result, []) }) as StandardResult) : result;
    while (suspects.length > 0 && this.#trialsLeft > 0) {
      for (const suspect of suspects) write(suspect, Number.NaN);
      const trial = yield* this.#try();
      const faults = listFaults(trial);
      const isWholeSame = !trial.issues && isSameData(getOutput(before, []), getOutput(trial, []));
      const remaining = suspects.filter(({ path }) => {
        if (trial.issues) return !faults.has(toId(path));
        return (
          isWholeSame ||
          (getOutput(before, path) !== undefined &&
            isSameData(getOutput(before, path), getOutput(trial, path)))
        );
      });
      switchConversion(suspects, false);
      if (trial.issues && remaining.length === suspects.length) break;
      suspects = remaining;
      if (trial.issues) continue;
      switchConversion(suspects, true);
      return suspects.length > 0;
    }
    return false;
  }

  /** `isRefused` says that an issue names this very value. `expected` are the types that it is known to want. */
  #toCandidate(path: Path, isRefused: boolean, expected: string[] = []): Convertible | undefined {
    const owner = this.converter.findOwner(path);
    if (!owner) return undefined;
    const step = path.at(-1) as PathStep;
    const original = getOwn(owner, step);
    const hint = this.#readJsonSchema(path, original);
    if (hint?.takesText && !isRefused) return undefined;
    const wanted = hint?.wanted.length ? hint.wanted : expected;
    const guessed = isRefused ? ANY_TYPE : ['number', 'boolean'];
    const readings = this.converter.listReadings(owner, step, wanted.length > 0 ? wanted : guessed);
    const isWanted = wanted.length > 0 || isBlank(original) || Array.isArray(original);
    const isInUnion = !isRefused && (!hint || hint.isInUnion || hint.wanted.length === 0);
    return readings.length > 0 ? { path, owner, original, readings, isWanted, isInUnion } : undefined;
  }

  /** Returns what the library's JSON Schema says about the value at `path`. */
  #readJsonSchema(path: Path, value: unknown) {
    const root = this.#jsonSchema;
    if (!root) return undefined;
    let schemas: unknown[] = [root];
    let isInUnion = false;
    for (const [length, step] of path.entries()) {
      const owner = getAtPath(this.converter.params, path.slice(0, length)) as Container;
      const skip = (schema: PlainObject) => isRuledOut(getMarks(schema, root), owner);
      const parts = schemas.flatMap((schema) => flattenSchema(schema, root, { branches: true, skip }));
      isInUnion ||= parts.some(
        ({ anyOf, oneOf }) => asList(anyOf ?? oneOf).filter((one) => !skip(one as PlainObject)).length > 1,
      );
      schemas = getChildSchemas(parts, step);
    }
    const parts = schemas.flatMap((schema) => flattenSchema(schema, root, { branches: true }));
    const takesText = (part: PlainObject) =>
      listAllowedValues(part)?.includes(value) ?? (listTypes(part)?.includes('string') && value !== '');
    const wanted = parts.flatMap(
      (part) => listAllowedValues(part)?.map((one) => typeof one) ?? listTypes(part) ?? [],
    );
    return { wanted, takesText: !isInUnion && parts.some(takesText), isInUnion };
  }
}

const marksBySchema = new WeakMap<PlainObject, BranchMarks>();

function getMarks(schema: PlainObject, root: PlainObject): BranchMarks {
  if (!marksBySchema.has(schema)) marksBySchema.set(schema, findMarks(flattenSchema(schema, root), root));
  return marksBySchema.get(schema) as BranchMarks;
}

/** Converts the text that the schema needs converted, given its `first` result. Returns whether it touched the params. */
export function convertForStandardSchema(
  standard: StandardSchema,
  converter: TextConverter,
  first: StandardResult,
  validate: () => StandardResult | Promise<StandardResult>,
): boolean | Promise<boolean> {
  const conversion = new StandardConversion(standard, converter);
  const trials = conversion.run(first);
  function proceed(last: StandardResult): boolean | Promise<boolean> {
    for (let result = last; !trials.next(result).done; ) {
      const next = tryValidating(validate);
      if (next instanceof Promise) return next.then(proceed);
      result = next;
    }
    return conversion.hasChanged;
  }
  return proceed(first);
}

/** A schema may throw for a value that we only tried. That counts as a refusal. */
export function tryValidating(
  validate: () => StandardResult | Promise<StandardResult>,
): StandardResult | Promise<StandardResult> {
  const refusal = { issues: [{ message: 'threw' }] };
  try {
    const result = validate();
    return result instanceof Promise ? result.catch(() => refusal) : result;
  } catch {
    return refusal;
  }
}
