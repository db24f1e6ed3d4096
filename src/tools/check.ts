import type { ErrorObject } from 'ajv';
import { cycleLinks } from '../errors/cycle.js';
import { expected, fault, findingsOf } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { type Entry, isConcrete, servicesNamed } from '../load/compose/draft.js';
import { fill, fillText } from '../load/compose/templates.js';
import { schemaOf } from '../load/schema/schemas.js';
import { checkedTarget, onlyPositional, positionalOf } from '../runtime/plan.js';
import { mapLimited } from '../runtime/promises.js';
import type { Registry } from '../runtime/registry.js';
import { paramsError, validateFully } from '../runtime/validation/validation.js';
import type { Data } from '../runtime/values.js';
import { checkInput, checkMethod } from './methods.js';

const ABOUT_A_NAME = ['additionalProperties', 'unevaluatedProperties', 'propertyNames'];
const BRANCHING = ['anyOf', 'oneOf', 'if'];

/** Of the errors in params that are not all there yet, those that no further param could mend. */
function beyondMending(errors: ErrorObject[]): ErrorObject[] {
  const ofTheWhole = errors.filter(({ instancePath }) => instancePath === '');
  const undecided = ofTheWhole.some(({ keyword }) => BRANCHING.includes(keyword));
  const incomplete = ofTheWhole.some(({ params }) => 'missingProperty' in params);
  return errors.filter(({ instancePath, keyword, schemaPath }) => {
    if (undecided && incomplete) return /^#\/(?:properties\/|additionalProperties)/.test(schemaPath);
    return instancePath !== '' || ABOUT_A_NAME.includes(keyword);
  });
}

/** Tries each part of an entry on its own, so that one fault hides no other. */
async function checkEntry(entry: Entry, registry: Registry): Promise<LocatorError[]> {
  const { services, context } = registry;
  const { env } = context;
  const errors: LocatorError[] = [];
  async function attempt<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      errors.push(expected(error));
      return undefined;
    }
  }

  const target = (await attempt(() => checkedTarget(entry, context)))?.target;
  const draft: Data = {};
  for (const [name, value] of entry.params.all) {
    await attempt(() => {
      draft[name] = fill(value, entry, env);
    });
  }
  const validators = [
    await attempt(() => schemaOf(entry, undefined, context)),
    await attempt(() => target && schemaOf(entry, target, context)),
    await attempt(() => onlyPositional(entry, positionalOf(entry, env))),
  ].flatMap((some) => some ?? []);

  // A service has no caller, so its params must be complete as they are.
  const complete = entry.kind === 'service' && Object.keys(draft).length === entry.params.all.size;
  const values = { draft, given: {}, coerce: false };
  const outcome = await attempt(() =>
    validateFully(entry, validators, values, complete ? undefined : beyondMending),
  );
  for (const problem of outcome?.problems ?? []) errors.push(paramsError(entry, [problem]));

  for (const name of servicesNamed(entry)) await attempt(() => services.keyNamed(name, entry));
  await attempt(() => checkInput(entry, registry));
  const { dispose, description } = entry.fields;
  if (description) await attempt(() => fillText(description, entry, 'as written'));
  if (target && dispose) await attempt(() => checkMethod(target, dispose, entry.key ?? '', entry, registry));
  return errors;
}

/** A cycle is met once from each service on it, each time told from there. */
function identity(error: LocatorError): string {
  const links = cycleLinks(error);
  return links ? [...new Set(links)].sort().join('\n') : error.message;
}

/** Every problem of the reports and services, or of `only` some of them. Imports, but constructs nothing. */
export async function check(
  registry: Registry,
  only?: { reports: ReadonlySet<string>; services: ReadonlySet<string> },
  onProgress?: (done: number, total: number) => void,
): Promise<LocatorError[]> {
  const { services, reports, reading, context } = registry;
  const entries = [
    ...[...services.entries].filter(
      ([key]) => !services.provided.has(key) && (only?.services.has(key) ?? true),
    ),
    ...[...reports].filter(([key]) => only?.reports.has(key) ?? true),
  ].flatMap(([, entry]) => (isConcrete(entry) ? entry : []));

  let done = 0;
  const found = await mapLimited(entries, async (entry) => {
    const errors = await checkEntry(entry, registry);
    onProgress?.(++done, entries.length);
    return errors;
  });
  const ofBase = await context.basesFor?.(undefined).then(() => [], expected);
  const general = only ? [] : [ofBase ?? [], reading.skipped].flat();
  const distinct = new Map<string, LocatorError>();
  for (const finding of [...general, ...found.flat()].flatMap(findingsOf)) {
    const error = fault(finding.code, finding.reason, finding);
    if (!distinct.has(identity(error))) distinct.set(identity(error), error);
  }
  return [...distinct.values()];
}
