import type { ErrorObject } from 'ajv';
import { type Entry, servicesNamed } from '../compose/entry.js';
import { fill, fillText } from '../compose/variables.js';
import { methodOf } from '../create/services.js';
import { isConcrete } from '../create/unknown-key.js';
import { paramsError, validateFully } from '../create/validate.js';
import type { Data } from '../data/plain.js';
import { mapLimited } from '../data/promises.js';
import { expected, fault, findingsOf } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import type { Registry } from '../live/registry.js';
import { isClass } from '../prepare/exports.js';
import { checkedTarget, onlyPositional, positionalOf } from '../prepare/plan.js';
import { schemaOf } from '../prepare/schema/schemas.js';
import { loadTarget, type Target } from '../prepare/target.js';
import { inside, type Placed } from '../read/source.js';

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

/** Without an instance, a method is known to be missing only if the class neither has it nor could add it. */
function checkMethod(
  target: Target,
  name: Placed<string>,
  service: string,
  entry: Entry,
  registry: Registry,
): void {
  const { env } = registry.context;
  const text = fillText(name, entry, env);
  if (target.use === 'as it is') methodOf(target.value, name, service, entry, env);
  if (target.use !== 'new' || !isClass(target.value)) return;
  for (let type = target.value; isClass(type); type = Object.getPrototypeOf(type)) {
    const code = String(type);
    if (
      code.split(/[^\p{ID_Continue}$]+/u).includes(text) ||
      /Object\.(?:assign|define)|Proxy|this\[/.test(code)
    )
      return;
  }
  methodOf((target.value as { prototype: object }).prototype, name, service, entry, env);
}

async function checkInput(entry: Entry, registry: Registry): Promise<void> {
  const { services, context } = registry;
  const { input } = entry.fields;
  if (!input) return;
  const method = inside(input, 'method', input.value.method);
  const key = fillText(inside(input, 'service', input.value.service), entry, context.env);
  const service = services.entries.get(key);
  if (services.provided.has(key)) methodOf(services.provided.get(key), method, key, entry, context.env);
  else if (service) {
    // A service that does not load is reported under its own key.
    const target = await loadTarget(service, context.env, context.loader).catch(() => undefined);
    if (target) checkMethod(target, method, key, entry, registry);
  }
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
  const { problems } = validateFully(entry, validators, values, complete ? undefined : beyondMending);
  for (const problem of problems) errors.push(paramsError(entry, [problem]));

  for (const name of servicesNamed(entry)) await attempt(() => services.keyNamed(name, entry));
  await attempt(() => checkInput(entry, registry));
  const { dispose, description } = entry.fields;
  if (description) await attempt(() => fillText(description, entry, 'as written'));
  if (target && dispose) await attempt(() => checkMethod(target, dispose, entry.key ?? '', entry, registry));
  return errors;
}

/** A cycle is met once from each service on it, each time told from there. */
function identity(error: LocatorError): string {
  const links = error.code === 'CYCLE' && /circle: (.*)\.$/s.exec(error.message)?.[1]?.split(' → ');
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
  const all = [...general, ...found.flat()]
    .flatMap((error) => {
      const findings = findingsOf(error);
      return findings.length > 1 ? findings.map((one) => fault(one.code, one.reason, one)) : error;
    })
    .map((error) => [identity(error), error] as const);
  const distinct = new Map<string, LocatorError>();
  for (const [id, error] of all) if (!distinct.has(id)) distinct.set(id, error);
  return [...distinct.values()];
}
