// Presents a composed entry as the `Entry` that the locator needs. Each property is worked out when it is
// read. So a start does not pay for line numbers, and an unset variable fails only the keys that need it.

import type { ConfiguredName, Entry } from '../core/catalog.js';
import type { Position, Provenance } from '../errors/problem.js';
import type { ConfiguredParam, ValueOrigin } from '../params/entry.js';
import { asWritten, type Environment, isEnvVariable } from '../params/variables.js';
import { type Located, locate, locateChild, type SourceLocation } from '../parse/source.js';
import { isContainer, type PlainObject } from '../util/values.js';
import { getBaseDir, resolveConfigPath } from './include.js';
import type { RawEntry } from './raw-entry.js';
import {
  fillVariables,
  getMatrixValue,
  parseTemplate,
  parseTemplates,
  type VariableScope,
} from './templates.js';

function toValueOrigin(located: Located, scope: VariableScope): ValueOrigin {
  const fromMatrix = getMatrixValue(located, scope);
  if (fromMatrix) return toValueOrigin(...fromMatrix);
  const { source, path, value } = located;
  const provenance = (): Provenance => {
    const template = typeof value === 'string' ? parseTemplate({ source, path, value }, scope) : undefined;
    return template?.parts.some(isEnvVariable)
      ? { from: 'environment', written: template.written }
      : source.provenance(path);
  };
  let parts: ValueOrigin['parts'];
  return {
    ...provenance(),
    at: locate(located),
    nameAt: locate(located, true),
    get parts() {
      if (!isContainer(value)) return undefined;
      const steps = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
      parts ??= Object.fromEntries(
        steps.map(([step, part]) => [step, toValueOrigin(locateChild(located, step, part), scope)]),
      );
      return parts;
    },
  };
}

class LazyParam implements ConfiguredParam {
  #origin: ValueOrigin | undefined;

  constructor(
    private readonly located: Located,
    private readonly scope: VariableScope,
  ) {}

  get value(): unknown {
    return parseTemplates(this.located, this.scope);
  }

  get nameAt(): Position {
    return locate(this.located, true);
  }

  get origin(): ValueOrigin {
    this.#origin ??= toValueOrigin(this.located, this.scope);
    return this.#origin;
  }

  /** This is what a built catalogue holds. */
  toJSON(): ConfiguredParam {
    return { value: this.value, nameAt: this.nameAt, origin: this.origin };
  }
}

const mapValues = <T, R>(map: ReadonlyMap<string, T>, change: (value: T) => R): Record<string, R> =>
  Object.fromEntries([...map].map(([name, value]) => [name, change(value)]));

const listItems = ({ value, ...location }: Located<string | readonly string[]>): Located<string>[] =>
  typeof value === 'string'
    ? [{ ...location, value }]
    : value.map((item, index) => locateChild(location, index, item));

export class ResolvedEntry implements Entry {
  readonly kind: Entry['kind'];
  readonly key: string | undefined;
  readonly variant: string | undefined;
  /** Which of the `moduleCandidates` is taken. loaded/modules.ts sets it before the module is imported. */
  chosenModule: Located<string> | undefined;
  #params: Entry['params'] | undefined;

  constructor(
    readonly raw: RawEntry,
    private readonly env: Environment,
  ) {
    this.kind = raw.kind;
    this.key = raw.key;
    this.variant = raw.variant;
  }

  get at(): Position {
    return locate(this.raw.location);
  }

  get keyAt(): Position {
    return locate(this.raw.location, true);
  }

  get moduleAt(): Position {
    return locate(this.#module ?? this.raw.location);
  }

  get exportAt(): Position {
    const { fields, location } = this.raw;
    return locate(fields.export ?? this.#module ?? location);
  }

  get schemaAt(): Position {
    return locate(this.raw.fields.schema ?? this.raw.location);
  }

  get description(): string | undefined {
    const { description } = this.raw.fields;
    return description && parseTemplate(description, this.raw, true).written;
  }

  get meta(): PlainObject | undefined {
    const { all } = this.raw.meta;
    return all.size > 0
      ? mapValues(all, (value) => asWritten(parseTemplates(value, this.raw, true)))
      : undefined;
  }

  /** The items of a `module` that is a list, or else the one module. A class that was given to `register` has none. */
  get moduleCandidates(): Located<string>[] {
    const { module } = this.raw.fields;
    return module ? listItems(module) : [];
  }

  get #module(): Located<string> | undefined {
    return this.chosenModule ?? this.moduleCandidates[0];
  }

  get module(): string | undefined {
    return this.#module && this.spell(this.#module);
  }

  get moduleRequest() {
    return this.#module && this.toModuleRequest(this.#module);
  }

  /** Returns one of the entry's strings with only its matrix filled in, which is safe to show. */
  spell(located: Located<string>): string {
    return parseTemplate(located, this.raw).written;
  }

  /** Says what to import, and where to look for it. */
  toModuleRequest(module: Located<string>) {
    const { raw, env } = this;
    const { source } = module;
    return {
      specifier: fillVariables(module, raw, env),
      baseDir: getBaseDir(source, raw, env),
      dir: source.dir,
    };
  }

  get export(): Entry['export'] {
    const named = this.raw.fields.export;
    return named && Object.assign(this.#name(named), { written: this.spell(named) });
  }

  /** The path of the schema, if that is a file. */
  get schemaFile(): string | undefined {
    const { schema } = this.raw.fields;
    if (typeof schema?.value !== 'string') return undefined;
    return resolveConfigPath({ ...schema, value: schema.value }, this.raw, this.env);
  }

  get factory(): boolean | undefined {
    return this.raw.fields.factory?.value;
  }

  get positional(): string[] | undefined {
    const { positional } = this.raw.fields;
    return positional && this.#names(positional, positional.value).map(({ value }) => value);
  }

  get params(): Entry['params'] {
    this.#params ??= mapValues(this.raw.params.all, (located) => new LazyParam(located, this.raw));
    return this.#params;
  }

  /** The names that `fixed` lists, in this entry and in all that it inherits from. */
  get fixedNames(): ConfiguredName[] {
    return this.raw.fixed.flatMap((list) => (list.value === true ? [] : this.#names(list, list.value)));
  }

  get fixed(): string[] | undefined {
    const configured = this.raw.fixed.some(({ value }) => value === true) ? Object.keys(this.params) : [];
    const names = new Set([...configured, ...this.fixedNames.map(({ value }) => value)]);
    return names.size > 0 ? [...names] : undefined;
  }

  get inject(): Entry['inject'] {
    return mapValues(this.raw.inject.all, ({ value, ...location }) =>
      typeof value === 'string' ? this.#name({ ...location, value }) : this.#names(location, value),
    );
  }

  get input(): Entry['input'] {
    const { input } = this.raw.fields;
    if (!input) return undefined;
    const name = (field: 'service' | 'method') => this.#name(locateChild(input, field, input.value[field]));
    return { service: name('service'), method: name('method') };
  }

  /** The services that `inject` and `input` name. */
  get usedServices(): ConfiguredName[] {
    const { inject, input } = this;
    return [...Object.values(inject).flat(), ...(input ? [input.service] : [])];
  }

  get dispose(): ConfiguredName | undefined {
    const { dispose } = this.raw.fields;
    return dispose && this.#name(dispose);
  }

  /** An empty list drops the columns that the entry would inherit. */
  get columns(): Entry['columns'] {
    const { columns } = this.raw.fields;
    if (!columns?.value.length) return undefined;
    const eachAt = columns.value.map((column, index) => locate(locateChild(columns, index, column)));
    return { list: parseTemplates(columns, this.raw) as unknown[], at: locate(columns), eachAt };
  }

  get fileName(): Entry['fileName'] {
    const { fileName } = this.raw.fields;
    return fileName && { template: parseTemplate(fileName, this.raw), at: locate(fileName) };
  }

  #name(located: Located<string>): ConfiguredName {
    const { raw, env } = this;
    return {
      get value() {
        return fillVariables(located, raw, env);
      },
      at: locate(located),
    };
  }

  #names(list: SourceLocation, values: readonly string[]): ConfiguredName[] {
    return values.map((value, index) => this.#name(locateChild(list, index, value)));
  }
}
