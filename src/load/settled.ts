// A composed entry as the runtime sees it. Each property is worked out when it is read: a start then pays for
// no line numbers, and an unset variable fails only what needs it.
import type { Position } from '../errors/fault.js';
import type { Entry, Name, Origin, Param, Provenance } from '../runtime/catalog.js';
import { type Data, isCopied } from '../runtime/values.js';
import { asWritten, type Environment, Folder } from '../runtime/variables.js';
import type { Draft } from './compose/draft.js';
import { baseDirOf, pathOf } from './compose/include.js';
import { matrixValue, type Scope, templateOf, textOf, withTemplates } from './compose/templates.js';
import type { Request } from './modules/resolve.js';
import { inside, LazyPosition, type Placed } from './read/source.js';

function originOf(placed: Placed, scope: Scope): Origin {
  const fromMatrix = matrixValue(placed, scope);
  if (fromMatrix) return originOf(...fromMatrix);
  const { source, path, value } = placed;
  const provenance = (): Provenance => {
    const template = typeof value === 'string' ? templateOf({ source, path, value }, scope) : undefined;
    const hasVariable = template?.parts.some((part) => typeof part !== 'string' && !(part instanceof Folder));
    return hasVariable ? { from: 'environment', written: template?.written } : source.provenance(path);
  };
  let parts: Origin['parts'];
  return {
    ...provenance(),
    at: new LazyPosition(placed),
    nameAt: new LazyPosition(placed, true),
    get parts() {
      if (!isCopied(value)) return undefined;
      const steps = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
      parts ??= Object.fromEntries(
        steps.map(([step, part]) => [step, originOf(inside(placed, step, part), scope)]),
      );
      return parts;
    },
  };
}

function paramOf(placed: Placed, scope: Scope): Param {
  let origin: Origin | undefined;
  return {
    get value() {
      return withTemplates(placed, scope);
    },
    nameAt: new LazyPosition(placed, true),
    get origin() {
      origin ??= originOf(placed, scope);
      return origin;
    },
  };
}

const mapValues = <T, R>(map: ReadonlyMap<string, T>, change: (value: T) => R): Record<string, R> =>
  Object.fromEntries([...map].map(([name, value]) => [name, change(value)]));

export class Settled implements Entry {
  readonly kind: Entry['kind'];
  readonly key: string | undefined;
  #params: Entry['params'] | undefined;

  constructor(
    readonly draft: Draft,
    private readonly env: Environment,
  ) {
    this.kind = draft.kind;
    this.key = draft.key;
  }

  get at(): Position {
    return new LazyPosition(this.draft.place);
  }

  get keyAt(): Position {
    return new LazyPosition(this.draft.place, true);
  }

  get moduleAt(): Position {
    return new LazyPosition(this.draft.fields.module ?? this.draft.place);
  }

  get exportAt(): Position {
    const { fields, place } = this.draft;
    return new LazyPosition(fields.export ?? fields.module ?? place);
  }

  get schemaAt(): Position {
    return new LazyPosition(this.draft.fields.schema ?? this.draft.place);
  }

  get description(): string | undefined {
    const { description } = this.draft.fields;
    return description && templateOf(description, this.draft, true).written;
  }

  get meta(): Data | undefined {
    const { all } = this.draft.meta;
    return all.size > 0
      ? mapValues(all, (value) => asWritten(withTemplates(value, this.draft, true)))
      : undefined;
  }

  get module(): string | undefined {
    const { module } = this.draft.fields;
    return module && templateOf(module, this.draft).written;
  }

  /** What to import. Unset for a class given to `register`. */
  get request(): Request | undefined {
    const { draft, env } = this;
    const { module } = draft.fields;
    if (!module) return undefined;
    const { source } = module;
    return { specifier: textOf(module, draft, env), baseDir: baseDirOf(source, draft, env), dir: source.dir };
  }

  get export(): Entry['export'] {
    const named = this.draft.fields.export;
    return named && Object.assign(this.#name(named), { written: templateOf(named, this.draft).written });
  }

  /** The path of the schema, if that is a file. */
  get schemaFile(): string | undefined {
    const { schema } = this.draft.fields;
    if (typeof schema?.value !== 'string') return undefined;
    return pathOf({ ...schema, value: schema.value }, this.draft, this.env);
  }

  get factory(): boolean | undefined {
    return this.draft.fields.factory?.value;
  }

  get positional(): string[] | undefined {
    const { positional } = this.draft.fields;
    return positional && this.#names(positional, positional.value).map(({ value }) => value);
  }

  get params(): Entry['params'] {
    this.#params ??= mapValues(this.draft.params.all, (placed) => paramOf(placed, this.draft));
    return this.#params;
  }

  /** The names that `fixed` lists, in all that was merged. */
  get fixedNames(): Name[] {
    return this.draft.fixed.flatMap((list) => (list.value === true ? [] : this.#names(list, list.value)));
  }

  get fixed(): string[] | undefined {
    const configured = this.draft.fixed.some(({ value }) => value === true) ? Object.keys(this.params) : [];
    const names = new Set([...configured, ...this.fixedNames.map(({ value }) => value)]);
    return names.size > 0 ? [...names] : undefined;
  }

  get inject(): Entry['inject'] {
    return mapValues(this.draft.inject.all, (placed) => this.#name(placed));
  }

  get input(): Entry['input'] {
    const { input } = this.draft.fields;
    if (!input) return undefined;
    const name = (field: 'service' | 'method') => this.#name(inside(input, field, input.value[field]));
    return { service: name('service'), method: name('method') };
  }

  /** The services that it asks for. */
  get servicesNamed(): Name[] {
    const { inject, input } = this;
    return [...Object.values(inject), ...(input ? [input.service] : [])];
  }

  get dispose(): Name | undefined {
    const { dispose } = this.draft.fields;
    return dispose && this.#name(dispose);
  }

  #name(placed: Placed<string>): Name {
    const { draft, env } = this;
    return {
      get value() {
        return textOf(placed, draft, env);
      },
      at: new LazyPosition(placed),
    };
  }

  #names(list: Placed, values: readonly string[]): Name[] {
    return values.map((value, index) => this.#name(inside(list, index, value)));
  }
}
