// Generates a built catalogue: one module, and a folder of chunks beside it. built/format.ts describes the
// data.

import { basename, dirname, extname, join } from 'node:path';
import { type ChunkAddress, fingerprintStaticSchema } from '../built/format.js';
import type { ResolvedEntry } from '../config/resolved-entry.js';
import type { Entry } from '../core/catalog.js';
import { loadExport } from '../core/load-export.js';
import type { ServiceContainer } from '../core/services.js';
import { LocatorError } from '../errors/locator-error.js';
import { createError, type ErrorSite, rethrowUnlessLocatorError, throwIfAny } from '../errors/problem.js';
import { getMessage } from '../errors/wording.js';
import type { ConfigSection, LoadedSnapshot } from '../loaded/catalog.js';
import { MAX_COPIER_SHAPES, writeCopier } from '../loaded/literal-copier.js';
import { isTypeScript } from '../modules/host.js';
import type { LoadedModule } from '../modules/loader.js';
import { lacksCurrency } from '../output/headings.js';
import { REST_PARAMS } from '../params/positional.js';
import type { LoadedValidator } from '../schema/compile.js';
import { needsKeywords } from '../schema/validators.js';
import { findPackageRoot } from '../system/disk.js';
import { relativePath } from '../system/paths.js';
import { deepCopy } from '../util/copy.js';
import { encodeTaggedJson, fingerprint } from '../util/tagged-json.js';
import { type ChunkSource, ChunkWriter } from './chunks.js';
import { generateDeclarations, LINTERS_OFF, listDefaultedParams } from './declarations.js';
import { encodeEntry, tagPosition } from './entries.js';
import { ImportWriter } from './imports.js';

export const BUILT_HEADER = '// Written by "report-locator build". Do not edit: run that again.';
const FILE_PREAMBLE = `${BUILT_HEADER}\n${LINTERS_OFF}\n// @ts-nocheck`;
const RUNTIME_MODULE = 'report-locator/runtime';

/**
 * Beyond this many reports, their entries go into the chunks, or every start would pay for reading all of
 * them.
 */
const MAX_INLINE_REPORTS = 100;

/** An object with more names than this is no faster as a literal. */
const MAX_COPIED_NAMES = 100;

/** Writes JSON as a string literal. JSON has no line breaks and few single quotes, so it stays readable. */
const toStringLiteral = (json: string) =>
  `'${json.replace(/['\\]/g, '\\$&').replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`)}'`;

const toArrayLiteral = (items: readonly string[]) =>
  `[${items.map((item) => `\n    ${item},`).join('')}\n  ]`;

export const getChunkFolder = (output: string) => output.slice(0, -extname(output).length);

/** Whether an entry has something that a runtime of format 1 does not know. */
function needsFormat2(entry: ResolvedEntry, services: ServiceContainer): boolean {
  const { raw, inject, positional, columns } = entry;
  const isNewColumn = (column: unknown) => {
    const { total, totalLabel } = Object(column);
    return (total ?? totalLabel) !== undefined || lacksCurrency(column);
  };
  const isNewInjection = (injected: Entry['inject'][string]) =>
    !('value' in injected) || services.findContextPath(injected.value) !== undefined;
  return (
    Array.isArray(raw.fields.module?.value) ||
    Object.values(inject).some(isNewInjection) ||
    positional?.includes(REST_PARAMS) === true ||
    columns?.list.some(isNewColumn) === true
  );
}

class BuiltModuleWriter {
  readonly #imports: ImportWriter;
  readonly #root: string;
  readonly #chunkImports: ImportWriter;
  readonly #validators = new Map<LoadedValidator['check'], ChunkAddress>();
  /** The source code of the functions that copy params, by the JSON of their names. */
  readonly #copiers = new Map<string, string>();
  readonly #chunks = new ChunkWriter();
  readonly #errors: LocatorError[] = [];
  /** The oldest format that can hold what has been written so far. */
  #format = 1;

  constructor(
    private readonly snapshot: LoadedSnapshot,
    private readonly output: string,
  ) {
    const { dir } = snapshot.catalog.context.root;
    this.#imports = new ImportWriter(output);
    this.#chunkImports = new ImportWriter(join(getChunkFolder(output), `chunk${extname(output)}`));
    this.#root = findPackageRoot(dir) ?? dir;
  }

  async files(): Promise<Map<string, string>> {
    const { catalog } = this.snapshot;
    const { output } = this;
    const base = catalog.base && (await this.#writeEntry(catalog.base));
    const [services, reports] = [
      await this.#writeRows(catalog.services),
      await this.#writeRows(catalog.reports),
    ];
    const variants = await this.#writeVariants();
    throwIfAny(this.#errors);
    const settings = this.#writeSettings();

    const files = new Map<string, string>();
    const chunks = this.#chunks.all.map((chunk) => {
      const text = this.#writeChunk(chunk);
      // A chunk is named by its content, so a process that outlives a build cannot load the wrong validator.
      const file = join(getChunkFolder(output), `chunk-${fingerprint(text)}${extname(output)}`);
      files.set(file, text);
      return this.#imports.importFile(file);
    });
    const catalogue = `const catalogue = {
  format: ${this.#format},
  files: ${JSON.stringify(catalog.files.map((file) => relativePath(file, this.#root) ?? basename(file)))},
  serviceNames: ${JSON.stringify(catalog.serviceNames())},${base ? `\n  base: ${base},` : ''}${settings}
  services: ${toArrayLiteral(services)},
  reports: ${toArrayLiteral(reports)},${variants}
  chunks: ${toArrayLiteral(chunks)},
  copiers: {${[...this.#copiers].map(([names, code]) => `\n    ${toStringLiteral(names)}: ${code},`).join('')}\n  },
};`;

    const typesImport = `import type { BuiltLocator, BuiltLocatorOptions, ReportTypes } from "${RUNTIME_MODULE}";`;
    const signature = `<Keys extends ReportTypes<Keys> = Reports, Context = unknown, ServiceTypes = Services>(
  options?: BuiltLocatorOptions<Context>,
) => Promise<BuiltLocator<Keys, Context, ServiceTypes>>`;
    const typesIn = async (dir: string) =>
      `${typesImport}\n${await generateDeclarations(catalog, dir, RUNTIME_MODULE)}\nexport type CreateLocator = ${signature};\n`;
    const head = [FILE_PREAMBLE, this.#writeImport('{ fromBuilt }', RUNTIME_MODULE)];
    const value = '(options) => fromBuilt(catalogue, options, globalThis.process);\n';
    if (isTypeScript(output)) {
      const tail = `export const createLocator: CreateLocator = ${value}`;
      return files.set(output, [...head, await typesIn(dirname(output)), catalogue, '', tail].join('\n'));
    }
    const types = JSON.stringify(`./${basename(getChunkFolder(output))}/types.mjs`);
    const tail = `/** @type {import(${types}).CreateLocator} */\n${this.#writeExport('createLocator')} = ${value}`;
    files.set(
      join(getChunkFolder(output), 'types.d.mts'),
      `${FILE_PREAMBLE}\n${await typesIn(getChunkFolder(output))}`,
    );
    return files.set(output, [...head, '', catalogue, '', tail].join('\n'));
  }

  /** Writes the fields for `timeZone`, `locale`, `currency` and `schemas.context`, as far as the config has them. */
  #writeSettings(): string {
    const { defaultOptions, contextSchema, files } = this.snapshot.catalog;
    if (defaultOptions.currency !== undefined) this.#format = 2;
    let text = '';
    if (Object.keys(defaultOptions).length > 0)
      text += `\n  defaultOptions: ${JSON.stringify(defaultOptions)},`;
    if (!contextSchema) return text;
    const { validator, at } = contextSchema;
    this.#chunks.startNextIfFull();
    const address = this.#storeValidator(validator, {
      at,
      subject: { kind: 'schemas.context', key: undefined },
    });
    const position = encodeTaggedJson(at, () => tagPosition(at, files, this.#root));
    return `${text}\n  contextSchema: ${JSON.stringify([address, position])},`;
  }

  #writeChunk(chunk: ChunkSource): string {
    const imported = chunk.validators.some(needsKeywords)
      ? [this.#writeImport('* as keywords', `${RUNTIME_MODULE}/keywords`)]
      : [];
    // `isolatedDeclarations` wants a type on each export, even in a file that is not checked.
    const type = isTypeScript(this.output) ? ': readonly unknown[]' : '';
    const lists = Object.entries(chunk).map(
      ([name, items]) => `${this.#writeExport(name)}${type} = ${toArrayLiteral(items)};`,
    );
    return [FILE_PREAMBLE, ...imported, ...lists, ''].join('\n');
  }

  #writeImport(names: string, from: string): string {
    return this.#imports.isCommonJs
      ? `const ${names.replace('* as ', '')} = require("${from}");`
      : `import ${names} from "${from}";`;
  }

  #writeExport(name: string): string {
    return this.#imports.isCommonJs ? `exports.${name}` : `export const ${name}`;
  }

  async #writeRows(section: ConfigSection): Promise<string[]> {
    const rows: string[] = [];
    for (const key of section.rawEntries.keys()) {
      const entry = section.get(key);
      const encoded = entry ? await this.#writeEntry(entry).catch(rethrowUnlessLocatorError) : undefined;
      if (!(encoded instanceof LocatorError))
        rows.push(`[${JSON.stringify(key)}${encoded ? `, ${encoded}` : ''}]`);
      // `check` has not looked at a service that the options replace, and the app can do without it.
      else if (entry?.kind !== 'service' || !this.snapshot.shared.provided.has(key))
        this.#errors.push(encoded);
    }
    return rows;
  }

  async #writeVariants(): Promise<string> {
    const { variants, files } = this.snapshot.catalog;
    if (!variants) return '';
    this.#format = 2;
    const rows: string[] = [];
    for (const variant of variants.names()) {
      const reports: [string | undefined, ChunkAddress][] = [];
      for (const entry of variants.all([variant])) {
        const encoded = await this.#encodeEntry(entry, this.#chunkImports).catch(rethrowUnlessLocatorError);
        if (encoded instanceof LocatorError) this.#errors.push(encoded);
        else reports.push([entry.key, this.#chunks.add('entries', encoded.stored)]);
      }
      rows.push(`[${JSON.stringify(variant)}, ${toStringLiteral(JSON.stringify(reports))}]`);
    }
    const { at } = variants.by;
    const by = encodeTaggedJson(variants.by, (value) =>
      value === at ? tagPosition(at, files, this.#root) : undefined,
    );
    return `\n  variants: { by: ${toStringLiteral(by)}, rows: ${toArrayLiteral(rows)} },`;
  }

  async #writeEntry(entry: ResolvedEntry): Promise<string> {
    const isInline =
      entry.kind !== 'report' || this.snapshot.catalog.reports.rawEntries.size <= MAX_INLINE_REPORTS;
    const { stored, summary } = await this.#encodeEntry(entry, isInline ? this.#imports : this.#chunkImports);
    return isInline ? stored : `[${toStringLiteral(summary(this.#chunks.add('entries', stored)))}]`;
  }

  async #encodeEntry(entry: ResolvedEntry, imports: ImportWriter) {
    const { catalog, services } = this.snapshot;
    if (needsFormat2(entry, services)) this.#format = 2;
    const exported = await loadExport(entry, catalog);
    const module = exported.module as LoadedModule;
    const site = { at: entry.moduleAt, subject: entry, env: catalog.env };
    const importer = await imports.importModule(entry.moduleRequest?.specifier ?? '', module, site);
    const validators = entry.kind === 'base' ? [] : await catalog.loadValidators(entry, exported);
    this.#chunks.startNextIfFull();
    if (entry.kind === 'report') this.#addCopiers(entry, validators);
    const defaultsAt = validators.map((one) =>
      one.defaultPlaces.map((_, number) => one.locateDefault?.(number)),
    );
    const links = {
      commonJs: module.exports.implicitDefault || undefined,
      validators: validators.map((validator) =>
        this.#storeValidator(validator, { at: entry.schemaAt, subject: entry }),
      ),
      defaultsAt: defaultsAt.flat().length > 0 ? defaultsAt : undefined,
      staticSchema: fingerprintStaticSchema(exported),
    };
    const { text, summary } = encodeEntry(entry, links, catalog.files, this.#root);
    return { stored: `[${toStringLiteral(text)}, ${importer}]`, summary };
  }

  /** A call with params copies the configured ones, and a call without copies them with their defaults. */
  #addCopiers(entry: ResolvedEntry, validators: readonly LoadedValidator[]): void {
    const configured = Object.keys(entry.params);
    for (const list of [configured, [...configured, ...listDefaultedParams(validators)]]) {
      // An object puts the names in the order that the app will see, and each only once.
      const names = Object.keys(deepCopy(Object.fromEntries(list.map((name) => [name, true]))));
      if (this.#copiers.size < MAX_COPIER_SHAPES && names.length <= MAX_COPIED_NAMES) {
        this.#copiers.set(JSON.stringify(names), writeCopier(names));
      }
    }
  }

  #storeValidator(validator: LoadedValidator, site: ErrorSite): ChunkAddress {
    const known = this.#validators.get(validator.check);
    if (known) return known;
    let [data, code] = ['', ''];
    try {
      ({ data, code } = validator.store());
    } catch (error) {
      const reason = `cannot be built: ${getMessage(error)}. Use a regular expression, a macro or "static params".`;
      throw createError('SCHEMA_INVALID', reason, site);
    }
    const place = this.#chunks.add('validators', `[${toStringLiteral(data)}, () => {${code}}]`);
    this.#validators.set(validator.check, place);
    return place;
  }
}

/**
 * Returns the text of each file by its path, with `output` last. The same config always gives the same files.
 */
export const generateBuiltFiles = (snapshot: LoadedSnapshot, output: string) =>
  new BuiltModuleWriter(snapshot, output).files();
