// `check --types`: puts what the config wires together to the project's tsc, and reports each mismatch at its line.

import { dirname, join, resolve } from 'node:path';
import type { CheckedEntry } from '../../check/warnings.js';
import type { ResolvedEntry } from '../../config/resolved-entry.js';
import type { Entry } from '../../core/catalog.js';
import { LocatorError } from '../../errors/locator-error.js';
import { catchLocatorError, createError, formatPosition, type Position } from '../../errors/problem.js';
import { describeValue, didYouMean, formatList, quote, truncate } from '../../errors/wording.js';
import { isTypeScript } from '../../modules/host.js';
import type { LoadedModule } from '../../modules/loader.js';
import { CompilerQuestions } from '../../modules/typescript/compiler.js';
import { findProjects, readProject } from '../../modules/typescript/tsconfig.js';
import { hasUntypedText } from '../../params/convert.js';
import type { ConfiguredParam, ValueOrigin } from '../../params/entry.js';
import { asWritten } from '../../params/variables.js';
import { type Located, locate } from '../../parse/source.js';
import { isInNodeModules, realPath } from '../../system/paths.js';
import { getAtPath, type PathStep } from '../../util/path.js';
import { getOrCompute, getOwn, isContainer } from '../../util/values.js';
import { findTypeSource } from '../declarations.js';
import { findTsc, Probe } from './probe.js';

/** A mismatch that tsc may or may not confirm. `explain` returns its reason if it has. */
interface Suspicion {
  entry: ResolvedEntry;
  at: Position;
  /** Suspicions with the same place and topic are one mistake, as in a template or a matrix. */
  writtenAt: Position;
  topic: string;
  explain(): string | undefined | false;
}

const shorten = (spelling: string) => truncate(spelling, 200);

const toLiteral = (value: unknown) =>
  JSON.stringify(value).replace(
    /[\u0085\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Writes a configured value as an expression. A variable may have another value tomorrow, so only its type counts. */
function toExpression(value: unknown, origin: ValueOrigin | undefined, hasStaticParams: boolean): string {
  if (isContainer(value)) {
    const part = (step: PathStep) =>
      toExpression(
        getOwn(value, step),
        getAtPath(origin?.parts, [step]) as ValueOrigin | undefined,
        hasStaticParams,
      );
    if (Array.isArray(value)) return `[${value.map((_, index) => part(index))}]`;
    return `{ ${Object.keys(value).map((name) => `${toLiteral(name)}: ${part(name)}`)} }`;
  }
  if (hasStaticParams && origin && hasUntypedText(origin, value))
    return 'some<string | number | boolean>()()';
  if (origin?.from === 'environment' && value !== undefined) return `some<${typeof value}>()()`;
  if (typeof value === 'number') return String(value);
  return value === null || ['string', 'boolean'].includes(typeof value) ? toLiteral(value) : '(null as any)';
}

function describeConfigured({ origin, value: written }: ConfiguredParam, value: unknown): string {
  if (origin.from !== 'environment')
    return isContainer(value) ? truncate(JSON.stringify(asWritten(written))) : describeValue(value);
  const advice = typeof value === 'string' ? '. Give it a type in the schema, and it is converted' : '';
  return `${origin.written}, which is ${typeof value === 'string' ? 'text' : `a ${typeof value}`}${advice}`;
}

/** Writes the questions about one entry. */
class EntryWiring {
  readonly suspicions: Suspicion[] = [];
  readonly #type: string;
  /** What the constructor or the factory takes, by name. */
  readonly #constructorParams: string;
  /** What the config may give, which is the input of `static params` if there is one. */
  readonly #configuredParams: string;

  constructor(
    private readonly checked: CheckedEntry,
    private readonly services: ReadonlyMap<string, CheckedEntry>,
    private readonly probe: Probe,
  ) {
    const { entry, standard } = checked;
    this.#type = this.#getExportType(checked);
    const positional = entry.positional?.map(
      (name, index) => `${toLiteral(name)}: At<Args<${this.#type}>, "${index}">`,
    );
    this.#constructorParams = probe.name(positional ? `{ ${positional} }` : `First<${this.#type}>`);
    this.#configuredParams = standard ? probe.name(`Accepted<${this.#type}>`) : this.#constructorParams;
    this.#askAboutParams();
    this.#askAboutInject();
    if (entry.kind === 'service') this.#askAboutRequiredParams();
    else this.#askAboutInput();
  }

  #suspect(topic: string, at: Position, explain: Suspicion['explain'], writtenAt = at): void {
    this.suspicions.push({ entry: this.checked.entry, at, writtenAt, topic, explain });
  }

  #getExportType({ entry, exported }: CheckedEntry): string {
    const source = findTypeSource(entry, exported, this.probe.dir);
    if (!source) return 'any';
    const [first, ...steps] = source.path;
    const module = `typeof import(${toLiteral(source.from)})`;
    const type = first === 'default' ? `Unwrap<${module}>` : `Member<${module}, ${toLiteral(first)}>`;
    return this.probe.name(steps.reduce((owner, step) => `Member<${owner}, ${toLiteral(step)}>`, type));
  }

  #getServiceType(key: string): string {
    const service = this.services.get(key);
    if (!service) return 'any';
    const type = this.#getExportType(service);
    return service.exported.usage === 'value' ? type : this.probe.name(`Result<${type}>`);
  }

  /** Suspects that none of the `takers` has a param of that name. */
  #askWhetherKnown(name: string, at: Position, takers: readonly string[], subject: string): void {
    const list = this.probe.askForNames(`AskName<${toLiteral(name)}, ${takers}>`);
    this.#suspect('unknown', at, () => {
      const names = list();
      if (!names) return undefined;
      const advice = didYouMean(name, names.sort(), 'It takes') || ' It takes none.';
      return `${subject}, but ${this.#getExportName()} takes no such param.${advice}`;
    });
  }

  #getExportName(): string {
    const { name, value } = this.checked.exported;
    return name === 'default' ? Object(value).name || 'the default export' : name;
  }

  #askAboutParams(): void {
    const { entry, values, standard } = this.checked;
    const { input } = entry;
    const takers = [this.#configuredParams];
    // The input method gets the same params, and some may be meant for it alone.
    if (input && !standard) takers.push(this.probe.name(`First<${this.#getInputMethod(input)}>`));
    for (const [name, param] of Object.entries(entry.params)) {
      if (Object.hasOwn(entry.inject, name)) continue;
      this.#askWhetherKnown(name, param.nameAt, takers, `configures ${quote(name)}`);
      for (const taker of takers) {
        const findNeeded = this.#askAboutValue(
          taker,
          toLiteral(name),
          toExpression(values[name], param.origin, standard !== undefined),
        );
        function explain() {
          const needed = findNeeded();
          return (
            needed &&
            `the param ${quote(name)} needs ${shorten(needed)}, but gets ${describeConfigured(param, values[name])}.`
          );
        }
        this.#suspect('value', param.origin.at, explain, param.nameAt);
      }
    }
  }

  /** The function that this returns spells the type of the param, if the expression does not have it. */
  #askAboutValue(taker: string, name: string, expression: string): () => string | undefined {
    // A plain value is its own type, which makes for a cheaper question. Only an expression is checked for unknown names.
    const isPlain = /^(?:"|-?\d|true|false|null)/.test(expression);
    const type = `Param<${taker}, ${name}>`;
    const spell = this.probe.ask(isPlain ? `AskValue<${taker}, ${name}, ${expression}>` : `Show<[${type}]>`);
    const fits = isPlain ? undefined : this.probe.accepts(`Written<${type}>`, expression);
    return () => (fits?.() ? undefined : spell()?.[0]);
  }

  #askAboutInject(): void {
    for (const [name, { value: key, at }] of Object.entries(this.checked.entry.inject)) {
      const nameAt = locate(this.checked.entry.raw.inject.all.get(name) as Located, true);
      this.#askWhetherKnown(name, nameAt, [this.#constructorParams], `injects ${quote(name)}`);
      const spell = this.probe.ask(
        `AskService<${this.#constructorParams}, ${toLiteral(name)}, ${this.#getServiceType(key)}>`,
      );
      this.#suspect('service', at, () => {
        const [needed, given] = spell()?.map(shorten) ?? [];
        return (
          needed && `the param ${quote(name)} needs ${needed}, but the service ${quote(key)} is ${given}.`
        );
      });
    }
  }

  #askAboutRequiredParams(): void {
    const { entry, exported, values } = this.checked;
    if (exported.usage === 'value') return;
    const given = Object.keys({ ...values, ...entry.params, ...entry.inject });
    const isRequired = (name: string, index: number) =>
      `(Args<${this.#type}> extends { "${index}": unknown } ? ${toLiteral(`=${name}`)} : never)`;
    const { positional } = entry;
    const type = positional
      ? [...positional, `argument ${positional.length + 1}`]
          .flatMap((name, index) => (given.includes(name) ? [] : isRequired(name, index)))
          .join(' | ')
      : `Missing<${this.#configuredParams}, ${given.map(toLiteral).join(' | ') || 'never'}>`;
    const list = this.probe.askForNames(`Show<[${type}]>`);
    this.#suspect('required', entry.keyAt, () => {
      const names = list() ?? [];
      return (
        names.length > 0 &&
        `${this.#getExportName()} requires ${formatList(names.map(quote))}, but the entry neither configures nor injects that.`
      );
    });
  }

  #getInputMethod({ service, method }: NonNullable<Entry['input']>): string {
    return this.probe.name(`Member<${this.#getServiceType(service.value)}, ${toLiteral(method.value)}>`);
  }

  #askAboutInput(): void {
    const { input } = this.checked.entry;
    if (!input) return;
    const [key, method] = [input.service.value, input.method.value];
    const list = this.probe.askForNames(`AskName<${toLiteral(method)}, ${this.#getServiceType(key)}>`);
    const spell = this.probe.ask(
      `AskInput<${this.#type}, ${this.probe.name(`Result<${this.#getInputMethod(input)}>`)}>`,
    );
    this.#suspect('input', input.method.at, () => {
      const names = list();
      if (names)
        return `service ${quote(key)} has no public method ${quote(method)}.${didYouMean(method, names)}`;
      const [needed, given] = spell()?.map(shorten) ?? [];
      return needed && `generate needs ${needed} as its input, but ${key}.${method} returns ${given}.`;
    });
  }
}

/** Returns a function that finds the probe for an entry. There is one for each tsconfig that owns a module. */
function createProbeFinder(configDir: string, probes: Map<string, Probe>): (checked: CheckedEntry) => Probe {
  const byFile = new Map<string, Probe>();
  const questions = new CompilerQuestions(undefined);
  const findFor = (file: string) =>
    questions.ask('probe', file, '', (ts, disk) => {
      const configFile = findProjects(ts, disk, file)[0]?.configFile;
      return getOrCompute(probes, configFile ?? '', () => {
        const project = configFile === undefined ? undefined : readProject(ts, disk, configFile);
        const probe = new Probe(configFile === undefined ? configDir : dirname(configFile), project);
        for (const name of project?.fileNames ?? []) getOrCompute(byFile, resolve(name), () => probe);
        return probe;
      });
    });
  let latest: Probe | undefined;
  return ({ exported }) => {
    const { file } = exported.module as LoadedModule;
    // A package, or JavaScript with declarations, can be imported from any project.
    if (!file || !isTypeScript(file) || isInNodeModules(file))
      return latest ?? findFor(join(configDir, 'reports.ts'));
    latest = getOrCompute(byFile, realPath(file), () => findFor(realPath(file)));
    return latest;
  };
}

/** Returns a `TYPE_MISMATCH` for each key and mistake. */
export async function checkWiring(
  entries: readonly CheckedEntry[],
  configDir: string,
): Promise<LocatorError[]> {
  const services = new Map(
    entries.filter(({ entry }) => entry.kind === 'service').map((one) => [one.entry.key as string, one]),
  );
  const probes = new Map<string, Probe>();
  const findProbe = createProbeFinder(configDir, probes);
  const isSource = ({ exported }: CheckedEntry) =>
    Number(isTypeScript((exported.module as LoadedModule).file ?? ''));
  const byEntry = new Map(
    entries.toSorted((a, b) => isSource(b) - isSource(a)).map((one) => [one, findProbe(one)]),
  );
  const suspicions = entries.flatMap((checked) => {
    // An entry with an unset variable has its error already.
    const wiring = catchLocatorError(() => new EntryWiring(checked, services, byEntry.get(checked) as Probe));
    return wiring instanceof LocatorError ? [] : wiring.suspicions;
  });
  if (probes.size === 0) findTsc(configDir);
  for (const probe of probes.values()) await probe.run();

  const firstByPlace = new Map<string, { reason: string; at: Position }>();
  return suspicions.flatMap(({ entry, at, writtenAt, topic, explain }) => {
    const own = explain();
    if (!own) return [];
    const first = getOrCompute(firstByPlace, `${topic} ${formatPosition(writtenAt)}`, () => ({
      reason: own,
      at,
    }));
    return createError('TYPE_MISMATCH', first.reason, { at: first.at, subject: entry });
  });
}
