// `check --types`: puts what the config wires together to the project's tsc, and reports each mismatch at its line.

import { dirname, join, resolve } from 'node:path';
import type { CheckedEntry } from '../../check/warnings.js';
import type { ResolvedEntry } from '../../config/resolved-entry.js';
import type { Entry } from '../../core/catalog.js';
import { LocatorError } from '../../errors/locator-error.js';
import {
  catchLocatorError,
  createError,
  createWarning,
  formatPosition,
  type Position,
} from '../../errors/problem.js';
import {
  describeValue,
  didYouMean,
  formatList,
  isNearlySame,
  quote,
  truncate,
} from '../../errors/wording.js';
import { isTypeScript } from '../../modules/host.js';
import type { LoadedModule } from '../../modules/loader.js';
import { type Compiler, CompilerQuestions, type Disk } from '../../modules/typescript/compiler.js';
import {
  findProjects,
  listReferences,
  type Project,
  readProject,
} from '../../modules/typescript/tsconfig.js';
import { hasConvertibleText } from '../../params/convert.js';
import type { ConfiguredParam, ValueOrigin } from '../../params/entry.js';
import { REST_PARAMS } from '../../params/positional.js';
import { asWritten } from '../../params/variables.js';
import { type Located, locate } from '../../parse/source.js';
import { PLACEHOLDER } from '../../run/file-name.js';
import { locateKeyword } from '../../schema/bundle.js';
import { isInNodeModules, realPath } from '../../system/paths.js';
import { formatPath, getAtPath, type Path, type PathStep } from '../../util/path.js';
import { getOrCompute, getOwn, isContainer } from '../../util/values.js';
import { findTypeSource } from '../declarations.js';
import { type Outline, outlineObject } from '../outline.js';
import { findTsc, Probe } from './probe.js';

/** A mismatch that tsc may or may not confirm. `explain` returns its reason if it has. */
interface PendingMismatch {
  entry: ResolvedEntry;
  at: Position;
  /** Mismatches with the same place and topic are one mistake, as in a template or a matrix. */
  writtenAt: Position;
  topic: string;
  /** Set if the entry may be meant that way, as when a caller supplies what is missing. */
  isWarning?: boolean;
  explain(): string | undefined | false;
}

const shorten = (spelling: string) => truncate(spelling, 200);

const toLiteral = (value: unknown) =>
  JSON.stringify(value).replace(
    /[\u0085\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

const toUnion = (names: readonly string[]) => names.map(toLiteral).join(' | ') || 'never';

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
  if (hasStaticParams && origin && hasConvertibleText(origin, value))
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

/** The types of JSON Schema that TypeScript spells otherwise. */
const JSON_TYPES: Record<string, string> = { integer: 'number', array: 'readonly any[]' };

/** Lists each `type` and each value of an `enum` that an outline allows. In a path, 0 stands for any item of a list. */
function listAllowed(outline: Outline, path: Path): { path: Path; kind?: string; value?: unknown }[] {
  const { type = [], properties = {}, items, anyOf = [] } = outline;
  return [
    ...(outline.enum?.map((value) => ({ path, value })) ?? type.map((kind) => ({ path, kind }))),
    ...anyOf.flatMap((branch) => listAllowed(branch, path)),
    ...Object.entries(properties).flatMap(([name, child]) => listAllowed(child, [...path, name])),
    ...(items ? listAllowed(items, [...path, 0]) : []),
  ];
}

/** Whether the entry's `fileName` has a placeholder for a param, or for a part of it. */
function isInFileName({ fileName }: Entry, name: string): boolean {
  const placeholders = String(asWritten(fileName?.template)).match(PLACEHOLDER) ?? [];
  return placeholders.some((one) => one === `{params.${name}}` || one.startsWith(`{params.${name}.`));
}

/** Writes the questions about one entry. */
class EntryWiring {
  readonly pending: PendingMismatch[] = [];
  readonly #type: string;
  /** What the constructor or the factory takes, by name. */
  readonly #constructorParams: string;
  /** What it takes at the place of `...params`. */
  readonly #restParams: string | undefined;
  /** What the config may give, which is the input of `static params` if there is one. */
  readonly #configuredParams: string;
  /** What the constructor and the `input` method take. Both get the params that the schemas give. */
  readonly #receivers: string[];

  constructor(
    private readonly checked: CheckedEntry,
    private readonly services: ReadonlyMap<string, CheckedEntry>,
    private readonly probe: Probe,
  ) {
    const { entry, standard } = checked;
    this.#type = this.#getExportType(checked);
    const argument = (index: number) => `At<Args<${this.#type}>, "${index}">`;
    const named = entry.positional?.flatMap((name, index) =>
      name === REST_PARAMS ? [] : `${toLiteral(name)}: ${argument(index)}`,
    );
    const restIndex = entry.positional?.indexOf(REST_PARAMS) ?? -1;
    this.#restParams = restIndex < 0 ? undefined : probe.name(`AsParams<${argument(restIndex)}>`);
    const withRest = this.#restParams ? ` & Rest<${this.#restParams}>` : '';
    this.#constructorParams = probe.name(named ? `{ ${named} }${withRest}` : `First<${this.#type}>`);
    this.#configuredParams = standard
      ? probe.name(`Standard<${this.#type}, "input">`)
      : this.#constructorParams;
    this.#receivers = [this.#constructorParams];
    if (entry.input) this.#receivers.push(probe.name(`First<${this.#getInputMethod(entry.input)}>`));
    this.#askAboutFirstArgument();
    this.#askAboutParams();
    this.#askAboutInject();
    if (standard) this.#askAboutStaticParams();
    else this.#askAboutJsonSchemas();
    if (entry.kind === 'service') this.#askAboutRequiredParams();
    else {
      this.#askAboutForgottenServices();
      this.#askAboutInput();
      if (standard) this.#askWhetherOutputIsTaken();
      else this.#askWhetherSchemaNamesAreTaken();
    }
  }

  #addPending(topic: string, at: Position, explain: PendingMismatch['explain'], writtenAt = at): void {
    this.pending.push({ entry: this.checked.entry, at, writtenAt, topic, explain });
  }

  #addPendingWarning(
    topic: string,
    explain: PendingMismatch['explain'],
    at = this.checked.entry.keyAt,
  ): void {
    this.pending.push({ entry: this.checked.entry, at, writtenAt: at, topic, explain, isWarning: true });
  }

  /** Asks a question. If the answer is no, `describe` makes the reason from the types that it shows. */
  #ask(question: string, describe: (...types: string[]) => string): PendingMismatch['explain'] {
    const spell = this.probe.ask(question);
    return () => {
      const types = spell();
      return types && describe(...types.map(shorten));
    };
  }

  #getExportType({ entry, exported }: CheckedEntry): string {
    const source = findTypeSource(entry, exported, this.probe.dir);
    if (!source) return 'any';
    const [first, ...steps] = source.path;
    const module = `typeof import(${toLiteral(source.from)})`;
    const type = first === 'default' ? `Unwrap<${module}>` : `Member<${module}, ${toLiteral(first)}>`;
    return this.probe.name(steps.reduce((owner, step) => `Member<${owner}, ${toLiteral(step)}>`, type));
  }

  /** Returns the type of the class or function that makes a service. A ready object counts as the result of a function. */
  #getServiceMaker(key: string): string {
    const service = this.services.get(key);
    if (!service) return 'any';
    const type = this.#getExportType(service);
    return service.exported.usage === 'value' ? this.probe.name(`() => ${type}`) : type;
  }

  #getServiceType(key: string): string {
    return this.probe.name(`Result<${this.#getServiceMaker(key)}>`);
  }

  /** Asks whether any of the `takers` has a param of that name. */
  #askWhetherKnown(name: string, at: Position, takers: readonly string[], subject: string): void {
    const list = this.probe.askForNames(`AskName<${toLiteral(name)}, ${takers}>`);
    this.#addPending('unknown', at, () => {
      const [names] = list() ?? [];
      if (!names) return undefined;
      const advice = didYouMean(name, names.sort(), 'It takes') || ' It takes none.';
      return `${subject}, but ${this.#getExportName()} takes no such param.${advice}`;
    });
  }

  #getExportName(): string {
    const { name, value } = this.checked.exported;
    return name === 'default' ? Object(value).name || 'the default export' : name;
  }

  #askAboutFirstArgument(): void {
    const { entry, exported } = this.checked;
    if (entry.positional || exported.usage === 'value') return;
    const describe = (needed: string) =>
      `${this.#getExportName()} takes ${needed}, but gets the params as one object. List its arguments in "positional".`;
    this.#addPending('argument', entry.exportAt, this.#ask(`AskObject<${this.#type}>`, describe));
  }

  #askAboutParams(): void {
    const { entry, values, standard } = this.checked;
    // The input method gets the same params, and some may be meant for it alone.
    const takers = standard ? [this.#configuredParams] : this.#receivers;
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
        this.#addPending('value', param.origin.at, explain, param.nameAt);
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

  #locateInSchemas(name: string): Position {
    const { entry, validators } = this.checked;
    const { bundle } = validators.find(({ declared }) => declared.names.includes(name)) ?? {};
    return (bundle && locateKeyword(bundle, { steps: ['properties'] }, name)) ?? entry.schemaAt;
  }

  /** Asks whether the defaults of the JSON Schemas, and what they let a caller send, fit the receivers. */
  #askAboutJsonSchemas(): void {
    const { entry, values, validators } = this.checked;
    const addPending = (path: Path, findNeeded: () => string | undefined, given: string) => {
      const name = String(path[0]);
      this.#addPending(`schema ${name}`, this.#locateInSchemas(name), () => {
        const needed = findNeeded();
        return needed && `the param ${quote(formatPath(path))} needs ${shorten(needed)}, but ${given}.`;
      });
    };
    // A service has no caller, and a caller cannot give a fixed or injected param.
    const closed = [...(entry.fixed ?? []), ...Object.keys(entry.inject)];
    const allowed = entry.kind === 'report' ? listAllowed(outlineObject(validators), []) : [];
    for (const receiver of this.#receivers) {
      for (const { path, kind, value } of allowed) {
        if (closed.includes(String(path[0]))) continue;
        const type = path.reduce<string>(
          (owner, step) =>
            typeof step === 'number' ? `Item<${owner}>` : `Param<${owner}, ${toLiteral(step)}>`,
          receiver,
        );
        const spell = this.probe.ask(
          kind ? `AskKind<${type}, ${JSON_TYPES[kind] ?? kind}>` : `AskWritten<${type}, ${toLiteral(value)}>`,
        );
        const given = kind
          ? `the schema gives it the type ${kind}`
          : `the schema allows ${describeValue(value)}`;
        addPending(path, () => spell()?.[0], given);
      }
      for (const [name, value] of Object.entries(values)) {
        // A default of null that the schema itself refuses has a warning of its own, and never arrives.
        if (Object.hasOwn(entry.params, name) || Object.hasOwn(entry.inject, name) || value === null)
          continue;
        const expression = toExpression(value, undefined, false);
        const findNeeded = this.#askAboutValue(receiver, toLiteral(name), expression);
        addPending([name], findNeeded, `its default is ${truncate(JSON.stringify(value))}`);
      }
    }
  }

  /** Asks whether the output of `static params` fits the receivers. */
  #askAboutStaticParams(): void {
    const { entry } = this.checked;
    const output = this.probe.name(`Standard<${this.#type}, "output">`);
    for (const receiver of this.#receivers) {
      const question = `AskOutput<${receiver}, ${output}, ${toUnion(Object.keys(entry.inject))}>`;
      const taker = receiver === this.#constructorParams ? this.#getExportName() : 'the input method';
      const describe = (needed: string, given: string) =>
        `${taker} needs ${needed}, but its static params give ${given}.`;
      this.#addPending(`output for ${taker}`, entry.exportAt, this.#ask(question, describe));
    }
  }

  /** Warns of a param that a JSON Schema offers to callers, and that would then be ignored. */
  #askWhetherSchemaNamesAreTaken(): void {
    const { entry, validators } = this.checked;
    const { properties = {}, additionalProperties } = outlineObject(validators);
    const offered = Object.keys(properties);
    const isClosed =
      additionalProperties === false ||
      validators.some(({ schema }) => Object(schema).unevaluatedProperties === false);
    for (const name of offered.filter((one) => !isInFileName(entry, one))) {
      const list = this.probe.askForNames(`AskName<${toLiteral(name)}, ${this.#receivers}>`);
      const explain = () => {
        const [taken] = list() ?? [];
        if (!taken) return undefined;
        const notOffered = taken.filter((one) => !offered.includes(one)).sort();
        // An open schema lets a caller send what the report does take, so there we warn only of a likely slip.
        const isSuspect = isClosed || notOffered.some((one) => isNearlySame(name, one));
        return (
          isSuspect &&
          `the schema has ${quote(name)}, but nothing takes that param.${didYouMean(name, notOffered)}`
        );
      };
      this.#addPendingWarning(
        `untaken ${name} ${this.#getExportName()}`,
        explain,
        this.#locateInSchemas(name),
      );
    }
  }

  /** Warns of the params that `static params` gives, and that would then be ignored. */
  #askWhetherOutputIsTaken(): void {
    const list = this.probe.askForNames(`AskTaken<Standard<${this.#type}, "output">, ${this.#receivers}>`);
    this.#addPendingWarning('untaken', () => {
      const [untaken = []] = list() ?? [];
      const names = untaken.filter((name) => !isInFileName(this.checked.entry, name)).sort();
      return (
        names.length > 0 && `static params give ${formatList(names.map(quote))}, but nothing takes that.`
      );
    });
  }

  /** Writes the call that makes a service, so that tsc infers the type parameters of a generic one from what is needed. */
  #askAboutMaking(key: string, needed: string): () => boolean {
    const args = (this.services.get(key)?.entry.positional ?? ['params']).map(() => 'null as never');
    const call = `(null as unknown as ${this.#getServiceMaker(key)})(${args})`;
    // One of the two cannot be called that way, which is no type error to the probe. So the other one decides.
    const fits = [call, `new ${call}`].map((one) =>
      this.probe.accepts(`${needed} | PromiseLike<${needed}>`, one),
    );
    return () => fits.every((fit) => fit());
  }

  #askAboutInject(): void {
    const { inject, positional, raw } = this.checked.entry;
    for (const [name, injected] of Object.entries(inject)) {
      const written = raw.inject.all.get(name) as Located;
      const keys = [injected].flat().map(({ value }) => value);
      const isList = Array.isArray(injected);
      this.#askWhetherKnown(name, locate(written, true), [this.#constructorParams], `injects ${quote(name)}`);
      const param = `Param<${this.#constructorParams}, ${toLiteral(name)}>`;
      const types = keys.map((key) => this.#getServiceType(key));
      const service = isList ? `[${types}]` : String(types);
      // With these arguments, tsc can infer the type parameters of a generic report.
      const withService = (params: string | undefined) => `With<${params}, ${toLiteral(name)}, ${service}>`;
      const toArgument = (other: string) =>
        other === name ? service : other === REST_PARAMS ? withService(this.#restParams) : 'any';
      const args = positional?.map(toArgument) ?? withService(this.#constructorParams);
      const spell = this.probe.ask(`AskService<${this.#type}, ${param}, ${service}, [${args}]>`);
      const whenMade = keys.map((key) => this.#askAboutMaking(key, isList ? `Item<${param}>` : param));
      if (isList) whenMade.push(this.probe.accepts(param, '[]'));
      const lacksMembers = this.probe.ask(`AskMembers<${param}, ${service}>`);
      this.#addPending('service', locate(written), () => {
        const [needed, given = ''] = spell() ?? [];
        if (!needed || whenMade.every((fits) => fits())) return undefined;
        // To tsc, a class with private members differs from its own compiled declaration, or from another copy of it.
        if (needed.split(' | ').includes(given) && !lacksMembers()) return undefined;
        const what = isList ? 'the list of services' : `the service ${quote(String(keys))}`;
        return `the param ${quote(name)} needs ${shorten(needed)}, but ${what} is ${shorten(given)}.`;
      });
    }
  }

  /** Returns a type that names what is required, but not supplied. It has a tuple for each member of a union. */
  #getMissingNames(params: string, alsoGiven: readonly string[] = []): string {
    const { entry, values } = this.checked;
    const given = [...Object.keys({ ...values, ...entry.params, ...entry.inject }), ...alsoGiven];
    const { positional } = entry;
    if (!positional) return `Missing<${params}, ${toUnion(given)}>`;
    const isRequired = (name: string, index: number) =>
      `(Args<${this.#type}> extends { "${index}": unknown } ? ${toLiteral(`=${name}`)} : never)`;
    const names = [...positional, `argument ${positional.length + 1}`].flatMap((name, index) =>
      given.includes(name) || name === REST_PARAMS ? [] : isRequired(name, index),
    );
    if (this.#restParams) names.push(`Missing<${this.#restParams}, ${toUnion(given)}>[0]`);
    return `[${names.join(' | ')}]`;
  }

  #askAboutRequiredParams(): void {
    const { entry, exported } = this.checked;
    if (exported.usage === 'value') return;
    const list = this.probe.askForNames(`Show<[${this.#getMissingNames(this.#configuredParams)}]>`);
    this.#addPending('required', entry.keyAt, () => {
      const choices = list() ?? [];
      const fewest = Math.min(...choices.map((names) => names.length));
      const nearest = choices
        .filter((names) => names.length === fewest)
        .map((names) => formatList(names.map(quote)));
      const required = [...new Set(nearest)].sort().join(' or ');
      return (
        required &&
        `${this.#getExportName()} requires ${required}, but the entry neither configures nor injects that.`
      );
    });
  }

  #askAboutForgottenServices(): void {
    // A param that a schema names is meant for the caller.
    const declared = this.checked.validators.flatMap((validator) => validator.declared.names);
    const missing = this.#getMissingNames(this.#constructorParams, declared);
    const services = [...this.services.keys()].map(
      (key) => `${toLiteral(key)}: ${this.#getServiceType(key)}`,
    );
    const list = this.probe.askForNames(
      `Show<[Offers<${this.#constructorParams}, ${missing}[0], ${this.probe.name(`{ ${services} }`)}>]>`,
    );
    this.#addPendingWarning('inject', () => {
      const [[name, key = ''] = []] = list()?.sort() ?? [];
      return (
        name &&
        `${this.#getExportName()} requires ${quote(name)}, but the entry does not inject it. Did you mean to inject ${quote(key)}?`
      );
    });
  }

  #getInputMethod({ service, method }: NonNullable<Entry['input']>): string {
    return this.probe.name(`Member<${this.#getServiceType(service.value)}, ${toLiteral(method.value)}>`);
  }

  #askAboutInput(): void {
    const { input } = this.checked.entry;
    if (!input) {
      const describe = (needed: string) =>
        `generate needs ${needed} as its input, but the entry has no "input", so each caller must pass one.`;
      this.#addPendingWarning('input', this.#ask(`AskNoInput<${this.#type}>`, describe));
      return;
    }
    const [key, method] = [input.service.value, input.method.value];
    const list = this.probe.askForNames(`AskName<${toLiteral(method)}, ${this.#getServiceType(key)}>`);
    const explainArgument = this.#ask(
      `AskObject<${this.#getInputMethod(input)}>`,
      (needed) => `${key}.${method} takes ${needed}, but an input method gets the params as one object.`,
    );
    const explainResult = this.#ask(
      `AskInput<${this.#type}, Result<${this.#getInputMethod(input)}>, ${this.#getServiceMaker(key)}, ${toLiteral(method)}>`,
      (needed, given) => `generate needs ${needed} as its input, but ${key}.${method} returns ${given}.`,
    );
    this.#addPending('input', input.method.at, () => {
      const [names] = list() ?? [];
      if (!names) return explainArgument() || explainResult();
      return `service ${quote(key)} has no public method ${quote(method)}.${didYouMean(method, names)}`;
    });
  }
}

/** tsc reads a referenced project from its declarations. Where there are none, the probe imports its sources instead. */
function listBuiltReferences(ts: Compiler, disk: Disk, project: Project): string[] {
  return listReferences(ts, project).filter((configFile) => {
    const referenced = readProject(ts, disk, configFile);
    const isBuilt = (file: string) =>
      ts
        .getOutputFileNames(referenced, file, false)
        .every((output) => !/\.d\.[cm]?ts$/.test(output) || disk.fileExists(output));
    return referenced.options.composite && !referenced.options.noEmit && referenced.fileNames.every(isBuilt);
  });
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
        const probe = new Probe(
          configFile === undefined ? configDir : dirname(configFile),
          project,
          project ? listBuiltReferences(ts, disk, project) : [],
        );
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
  const pending = entries.flatMap((checked) => {
    // An entry with an unset variable has its error already.
    const wiring = catchLocatorError(() => new EntryWiring(checked, services, byEntry.get(checked) as Probe));
    return wiring instanceof LocatorError ? [] : wiring.pending;
  });
  if (probes.size === 0) findTsc(configDir);
  for (const probe of probes.values()) await probe.run();

  const confirmed = pending.flatMap((one) => {
    const reason = one.explain();
    return reason ? { ...one, reason } : [];
  });
  // A misspelt name in `inject` would otherwise be reported as a forgotten service too.
  const withError = new Set(confirmed.filter(({ isWarning }) => !isWarning).map(({ entry }) => entry));
  const firstByPlace = new Map<string, { reason: string; at: Position }>();
  return confirmed.flatMap((one) => {
    const { entry, writtenAt, topic, isWarning } = one;
    if (isWarning && withError.has(entry)) return [];
    const { reason, at } = getOrCompute(firstByPlace, `${topic} ${formatPosition(writtenAt)}`, () => one);
    return (isWarning ? createWarning : createError)('TYPE_MISMATCH', reason, { at, subject: entry });
  });
}
