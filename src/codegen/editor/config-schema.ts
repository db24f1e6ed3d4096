// Writes the JSON Schema with which an editor completes and checks the config files of one project. It is the general
// schema, with a rule for the params of each entry:
//
//   a key that we know, while its module, export and extends are unchanged   → what its schemas say
//   any other entry with a module that we know                               → what the class's own schemas say
//   any other entry that only extends a key that we know                     → what that key's schemas say
//
// The editor applies the schema to the whole file for each completion, so a known key finds its rule without a search.

import { createHash } from 'node:crypto';
import { isAbsolute } from 'node:path';
import { checkEntry } from '../../check/check.js';
import type { CheckedEntry } from '../../check/warnings.js';
import { isConcrete, type RawEntry } from '../../config/raw-entry.js';
import { ResolvedEntry } from '../../config/resolved-entry.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { createWarning, formatPosition, getProblems } from '../../errors/problem.js';
import { asEntries } from '../../json-schema/flatten-schema.js';
import type { LoadedSnapshot } from '../../loaded/catalog.js';
import { requireFrom } from '../../modules/host.js';
import { REST_PARAMS } from '../../params/positional.js';
import { type Located, locate } from '../../parse/source.js';
import { createAjv } from '../../schema/ajv.js';
import { toSpecifier } from '../../system/paths.js';
import { mapConcurrently } from '../../util/promises.js';
import { getOrCompute, groupBy, type PlainObject, withoutRepeats } from '../../util/values.js';
import { type Outline, outlineObject } from '../outline.js';
import { describeKeywords } from './json-schema.js';
import { listSlipRules, orVariable, outlineParams, suggestParams, toRules, VARIABLE_TEXT } from './params.js';
import { readWrittenEntriesAsEditor } from './written.js';

export const SCHEMA_HEADER = 'Written by report-locator schema. Do not edit: run that again.';

type Kind = 'report' | 'service';

/** The fields that choose an entry's class. */
const CHOOSING_FIELDS = ['module', 'export', 'extends'] as const;

/** On another machine, the entry may have another class or schema. */
const dependsOnEnvironment = ({ fields }: RawEntry) =>
  [...CHOOSING_FIELDS, 'schema' as const].some((name) =>
    /\$\{(?!matrix\.|configDir\})/.test(String(fields[name]?.value)),
  );

const isMachinePath = (module: string) => isAbsolute(module) || module.startsWith('file:');

function outlineEntry(checked: CheckedEntry): Outline {
  const { input, positional } = checked.entry;
  return outlineParams(checked, input || positional?.includes(REST_PARAMS) ? undefined : positional);
}

const applyIf = (condition: PlainObject, params: unknown) => ({
  if: condition,
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  then: { properties: { params } },
});

class ConfigSchemaWriter {
  readonly warnings: LocatorError[] = [];
  readonly definitions: PlainObject = {};
  readonly #ajv = createAjv('07');
  readonly #tests = new Map<string, (value: unknown) => boolean>();
  readonly #written: Map<string, Located[]>;
  /** What to offer in a variant of each report. */
  readonly #suggestions = new Map<string, PlainObject>();

  constructor(private readonly snapshot: LoadedSnapshot) {
    this.#written = readWrittenEntriesAsEditor(snapshot.catalog.context.sources);
  }

  /** Returns a reference to `schema`. Its name comes from its content, so equal ones are shared and diffs stay small. */
  #define(schema: PlainObject): PlainObject {
    const name = createHash('sha256').update(JSON.stringify(schema)).digest('hex').slice(0, 12);
    this.definitions[name] = schema;
    return { $ref: `#/definitions/${name}` };
  }

  #defineParams(checked: CheckedEntry, outline: Outline): PlainObject {
    const names = Object.keys(outline.properties ?? {});
    const slips =
      outline.additionalProperties === false
        ? []
        : listSlipRules(checked, names).map((rule) => this.#define(rule));
    // The `if` spares the editor those patterns while all names are known.
    const ifUnknown = slips.length > 0 && { if: { propertyNames: { enum: names } }, else: { allOf: slips } };
    return this.#define({ ...toRules(outline), ...ifUnknown });
  }

  /**
   * Adds the params that are written, and that `check` accepts though the outline would not: a name that no schema has,
   * a placeholder in a template, or text that a Standard Schema converts. The editor then leaves those alone.
   */
  #admitWritten(
    outline: Outline,
    params: readonly Located[],
    isRefused: (param: Located) => boolean,
  ): Outline {
    const properties = { ...outline.properties };
    for (const param of params) {
      const name = String(param.path.at(-1));
      const rule = orVariable(properties[name] ?? {});
      const accepts = getOrCompute(this.#tests, JSON.stringify(rule), () => this.#ajv.compile(rule));
      const fits = Object.hasOwn(properties, name) && accepts(param.value);
      if (!fits && !isRefused(param)) properties[name] = { description: properties[name]?.description };
    }
    return { ...outline, properties };
  }

  /** Loads the classes and schemas of some entries, templates included. */
  async #checkEntries(rawEntries: Iterable<RawEntry>) {
    const { catalog, shared } = this.snapshot;
    const entries = [...rawEntries]
      .filter((raw) => raw.fields.module && !dependsOnEnvironment(raw))
      .filter(({ kind, key = '' }) => kind === 'report' || !shared.provided.has(key))
      .map((raw) => new ResolvedEntry(raw, catalog.env));
    const results = await mapConcurrently(entries, async (entry) => {
      const { errors, checked } = await checkEntry(entry, this.snapshot, {
        withWarnings: true,
        forBuild: true,
      });
      const problems = isConcrete(entry.raw) ? errors.flatMap(getProblems) : [];
      const cause = checked ? undefined : problems.find(({ code }) => code !== 'PARAMS_INVALID');
      if (cause)
        this.warnings.push(createWarning(cause.code, `its params stay unknown: ${cause.reason}`, cause));
      return { checked, problems: problems.filter(({ code }) => code === 'PARAMS_INVALID') };
    });
    const problems = results.flatMap((result) => result.problems);
    const names = new Set(
      problems.flatMap(({ issues = [] }) => issues.map(({ path }) => path.split(/[.[]/)[0])),
    );
    const places = new Set(problems.map(({ at = {} }) => formatPosition(at)));
    return {
      entries: results.flatMap(({ checked }) => checked ?? []),
      isRefused: (param: Located) =>
        names.has(String(param.path.at(-1))) || places.has(formatPosition(locate(param, true))),
    };
  }

  /** An entry's `schema` does not bind another entry with the same module, so what it says is only offered there. */
  #listModuleRules(entries: readonly CheckedEntry[]): PlainObject[] {
    const spellings = entries.flatMap((checked) => {
      const { module = '', moduleRequest, export: named } = checked.entry;
      const written = isAbsolute(module) ? toSpecifier(module, moduleRequest?.baseDir ?? '') : module;
      const names = named ? [checked.exported.name] : [checked.exported.name, ''];
      return module.startsWith('file:') ? [] : names.map((name) => ({ written, name, checked }));
    });
    return [...groupBy(spellings, ({ written, name }) => `${written}#${name}`).values()].flatMap((group) => {
      const [{ written, name, checked }] = group;
      // In config files of two folders, one path may name two modules.
      if (group.some((other) => other.checked.exported.value !== checked.exported.value)) return [];
      const validators = checked.validators.slice(checked.entry.raw.fields.schema ? 1 : 0);
      const ofClass = { ...checked, validators };
      const configured = Object.fromEntries(Object.keys(checked.entry.params).map((param) => [param, {}]));
      const offered = {
        properties: Object.assign(
          configured,
          ...group.map((other) => outlineEntry(other.checked).properties),
        ),
      };
      const params = {
        allOf: [this.#defineParams(ofClass, outlineParams(ofClass)), this.#define(suggestParams(offered))],
      };
      const properties = { module: { const: written }, export: name ? { const: name } : false };
      return applyIf({ required: name ? ['module', 'export'] : ['module'], properties }, params);
    });
  }

  /** Returns the rule for the params of a key, and the condition that the entry still has the same class. */
  #describeKey(checked: CheckedEntry, written: readonly Located[], isRefused: (param: Located) => boolean) {
    const { fields, params } = checked.entry.raw;
    const writtenParams = written.flatMap(({ source, path, value: entry }) =>
      asEntries(Object(entry).params).map(([name, value]) => ({
        source,
        path: [...path, 'params', name],
        value,
      })),
    );
    const outline = this.#admitWritten(
      outlineEntry(checked),
      [...params.all.values(), ...writtenParams],
      isRefused,
    );
    const unchanged = CHOOSING_FIELDS.map((name) => {
      const values = [fields[name]?.value, ...written.map(({ value }) => Object(value)[name])];
      const isPortable = (text: unknown) => typeof text === 'string' && !isMachinePath(text);
      const texts = withoutRepeats(values).filter((value) => [value].flat().every(isPortable));
      return [name, texts.length > 0 && { enum: texts }];
    });
    return { params: this.#defineParams(checked, outline), unchanged: Object.fromEntries(unchanged) };
  }

  /** Returns the keywords for `reports` or `services`. */
  async describeSection(kind: Kind): Promise<PlainObject> {
    const { entries, isRefused } = await this.#checkEntries(
      this.snapshot.catalog[`${kind}s`].rawEntries.values(),
    );
    const byKey = new Map<string, { params: PlainObject; unchanged: PlainObject }>();
    for (const checked of entries) {
      const { key = '', location } = checked.entry.raw;
      if (kind === 'report' && this.snapshot.catalog.variants)
        this.#suggestions.set(
          key,
          this.#define({ properties: { params: suggestParams(outlineEntry(checked)) } }),
        );
      // The key of a matrix, as it is written, goes by the first entry that it yields.
      for (const name of location.path[0] === `${kind}s` ? [key, String(location.path[1])] : [key])
        getOrCompute(byKey, name, () =>
          this.#describeKey(checked, this.#written.get(`${kind}s/${name}`) ?? [], isRefused),
        );
    }
    const extendsRules = [...groupBy(byKey, ([, { params }]) => params.$ref).values()].map((group) => {
      const absent = { module: false, export: false, schema: false, positional: false, input: false };
      const properties = { extends: { enum: group.map(([key]) => key) }, ...absent };
      return applyIf({ required: ['extends'], properties }, group[0][1].params);
    });
    const general = { $ref: `#/definitions/${kind}` };
    // An `allOf` may not be empty.
    const newEntry = this.#define({ allOf: [{}, ...this.#listModuleRules(entries), ...extendsRules] });
    const properties = [...byKey].map(([key, { params, unchanged }]) => [
      key,
      this.#define({ allOf: [general], ...applyIf({ properties: unchanged }, params), else: newEntry }),
    ]);
    return {
      properties: Object.fromEntries(properties),
      additionalProperties: { allOf: [general, newEntry] },
    };
  }

  /**
   * Returns the keywords for `variants`. An entry that is there has the rule of its own class. One that has just been typed
   * gets only suggestions, since the variant may have changed the class of the key that it extends.
   */
  async describeVariants(): Promise<PlainObject> {
    const { reports, variants, discoverErrors } = this.snapshot.catalog;
    const ofVariants: [string, PlainObject][] = [];
    for (const variant of variants?.names() ?? []) {
      const getWritten = (key = '') => this.#written.get(`variants/${variant}/${key}`);
      const composed = [...(variants?.composed.compose(variant).values() ?? [])];
      const { entries, isRefused } = await this.#checkEntries(composed.filter(({ key }) => getWritten(key)));
      const properties = entries.map((checked) => {
        const { params, unchanged } = this.#describeKey(
          checked,
          getWritten(checked.entry.key) ?? [],
          isRefused,
        );
        return [checked.entry.key, this.#define(applyIf({ properties: unchanged }, params))];
      });
      ofVariants.push([variant, { properties: Object.fromEntries(properties) }]);
    }
    const keys = [...reports.rawEntries.keys()].map((key) => [key, this.#suggestions.get(key) ?? {}]);
    const errorMessage = 'No report has this key. If it is new, run "report-locator schema" again.';
    const anyVariant = this.#define({
      properties: Object.fromEntries(keys),
      patternProperties: { [VARIABLE_TEXT.pattern]: {} },
      // A file that `discover` could not load may hold further keys.
      ...(discoverErrors.length === 0 && { additionalProperties: false, errorMessage }),
    });
    return { allOf: [{ additionalProperties: anyVariant }, { properties: Object.fromEntries(ofVariants) }] };
  }
}

/** Allows only these keys. */
function oneOfKeys(kind: Kind, keys: readonly string[]): PlainObject {
  const errorMessage = `No ${kind} has this key. If it is new, run "report-locator schema" again.`;
  return { examples: keys, if: VARIABLE_TEXT, else: { enum: [...keys, null], errorMessage } };
}

/** Returns the text of the schema, and a warning for each entry whose module or schema is broken. */
export async function generateConfigSchema(
  snapshot: LoadedSnapshot,
): Promise<{ text: string; warnings: LocatorError[] }> {
  const { catalog, shared } = snapshot;
  const { metaSchema, schemas } = catalog.context;
  const general = requireFrom(import.meta.url)('report-locator/config/reports.schema.json');
  const { properties, definitions, ...top } = structuredClone(general);
  const writer = new ConfigSchemaWriter(snapshot);

  for (const kind of ['report', 'service'] as const) {
    Object.assign(properties[`${kind}s`], await writer.describeSection(kind));
    // A file that `discover` could not load may hold further keys.
    if (catalog.discoverErrors.length > 0) continue;
    const keys = [...catalog[`${kind}s`].rawEntries.keys()];
    definitions[kind].properties.extends = { ...definitions.extends, ...oneOfKeys(kind, keys) };
  }
  const service = oneOfKeys('service', [
    ...new Set([...catalog.services.keys(), ...shared.provided.keys(), '$locator']),
  ]);
  if (catalog.variants) Object.assign(properties.variants, await writer.describeVariants());
  const injected = {
    ...service,
    if: { type: 'string', pattern: `${VARIABLE_TEXT.pattern}|^\\$context(?:\\.|$)` },
  };
  const injection = definitions.inject.additionalProperties;
  Object.assign(injection.items, injected);
  Object.assign(injection, injected, { if: { anyOf: [injected.if, { type: 'array' }] } });
  Object.assign(definitions.input.properties.service, service);
  Object.assign(definitions.report.properties.meta, metaSchema && toRules(outlineObject([metaSchema])));

  const subschema = { $ref: '#/definitions/subschema' };
  const keywords = describeKeywords(subschema, schemas.validators.configureAjv);
  definitions.subschema = { type: ['object', 'boolean', 'array'], items: subschema, ...keywords };
  for (const field of [definitions.schema, ...Object.values(properties.schemas.properties)])
    Object.assign(field, { if: { type: 'string' }, else: subschema });

  const schema = {
    $comment: SCHEMA_HEADER,
    ...top,
    properties,
    definitions: { ...definitions, ...writer.definitions },
  };
  const ofDiscover = catalog.discoverErrors
    .flatMap(getProblems)
    .map((one) => createWarning(one.code, one.reason, one));
  return { text: `${JSON.stringify(schema, null, 2)}\n`, warnings: [...ofDiscover, ...writer.warnings] };
}
