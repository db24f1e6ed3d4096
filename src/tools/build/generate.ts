// The text of a built catalogue: one module, and beside it a folder of chunks.
import { basename, dirname, extname, join } from 'node:path';
import { blameAt, expected, throwAll } from '../../errors/fault.js';
import { LocatorError } from '../../errors/locator-error.js';
import { messageOf } from '../../errors/wording.js';
import type { Section } from '../../load/catalog.js';
import type { LoadedRegistry } from '../../load/live.js';
import { isTypeScript } from '../../load/modules/host.js';
import type { Loaded } from '../../load/modules/loader.js';
import { packageRoot } from '../../load/read/disk.js';
import { relativePath } from '../../load/read/paths.js';
import { type LoadedValidator, needsKeywords } from '../../load/schema/validators.js';
import type { Settled } from '../../load/settled.js';
import { FORMAT, type InChunk, staticFingerprint } from '../../runtime/built.js';
import { fingerprint } from '../../runtime/codec.js';
import { loadTarget } from '../../runtime/target.js';
import { declarations } from '../declarations.js';
import { type Chunk, Chunks } from './chunks.js';
import { encodeEntry } from './entries.js';
import { Imports } from './imports.js';

export const HEADER = '// Written by "report-locator build". Do not edit: run that again.';
const TOP = `${HEADER}\n// @ts-nocheck\n/* eslint-disable */`;
const RUNTIME = 'report-locator/runtime';

/** With more reports than this, every start would pay for reading their entries, so those go into the chunks. */
const MOST_INLINE = 100;

/** JSON as a string literal. It has no line breaks and few single quotes, so it stays readable. */
const literal = (json: string) =>
  `'${json.replace(/['\\]/g, '\\$&').replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`)}'`;

const lines = (items: readonly string[]) => `[${items.map((item) => `\n    ${item},`).join('')}\n  ]`;

export const folderOf = (output: string) => output.slice(0, -extname(output).length);

class Generator {
  readonly #imports: Imports;
  readonly #root: string;
  readonly #chunkImports: Imports;
  readonly #validators = new Map<LoadedValidator, InChunk>();
  readonly #chunks = new Chunks();
  readonly #errors: LocatorError[] = [];

  constructor(
    private readonly registry: LoadedRegistry,
    private readonly output: string,
  ) {
    const { dir } = registry.catalog.reading.root;
    this.#imports = new Imports(output);
    this.#chunkImports = new Imports(join(folderOf(output), `chunk${extname(output)}`));
    this.#root = packageRoot(dir) ?? dir;
  }

  async files(): Promise<Map<string, string>> {
    const { catalog } = this.registry;
    const { output } = this;
    const base = catalog.base && (await this.#entry(catalog.base));
    const [services, reports] = [await this.#rows(catalog.services), await this.#rows(catalog.reports)];
    throwAll(this.#errors);

    const files = new Map<string, string>();
    const chunks = this.#chunks.all.map((chunk) => {
      const text = this.#chunkText(chunk);
      // Named by content, so that a process that outlives a build cannot pick up the wrong validator.
      const file = join(folderOf(output), `chunk-${fingerprint(text)}${extname(output)}`);
      files.set(file, text);
      return this.#imports.ofFile(file);
    });
    const catalogue = `const catalogue = {
  format: ${FORMAT},
  files: ${JSON.stringify(catalog.files.map((file) => relativePath(file, this.#root) ?? basename(file)))},
  serviceNames: ${JSON.stringify(catalog.serviceNames())},${base ? `\n  base: ${base},` : ''}
  services: ${lines(services)},
  reports: ${lines(reports)},
  chunks: ${lines(chunks)},
};`;

    const typesImport = `import type { BuiltLocator, BuiltLocatorOptions, ReportTypes } from "${RUNTIME}";`;
    const signature = `<Keys extends ReportTypes<Keys> = Reports, Context = unknown>(
  options?: BuiltLocatorOptions,
) => Promise<BuiltLocator<Keys, Context>>`;
    const typesIn = async (dir: string) =>
      `${typesImport}\n${await declarations(catalog, dir, RUNTIME)}\nexport type CreateLocator = ${signature};\n`;
    const head = [TOP, this.#import('{ fromBuilt }', RUNTIME)];
    const value = '(options) => fromBuilt(catalogue, options, globalThis.process);\n';
    if (isTypeScript(output)) {
      const tail = `export const createLocator: CreateLocator = ${value}`;
      return files.set(output, [...head, await typesIn(dirname(output)), catalogue, '', tail].join('\n'));
    }
    const types = JSON.stringify(`./${basename(folderOf(output))}/types.mjs`);
    const tail = `/** @type {import(${types}).CreateLocator} */\n${this.#export('createLocator')} = ${value}`;
    files.set(join(folderOf(output), 'types.d.mts'), `${TOP}\n${await typesIn(folderOf(output))}`);
    return files.set(output, [...head, '', catalogue, '', tail].join('\n'));
  }

  #chunkText(chunk: Chunk): string {
    const imported = chunk.validators.some(needsKeywords)
      ? [this.#import('* as keywords', `${RUNTIME}/keywords`)]
      : [];
    const lists = Object.entries(chunk).map(([name, items]) => `${this.#export(name)} = ${lines(items)};`);
    return [TOP, ...imported, ...lists, ''].join('\n');
  }

  #import(names: string, from: string): string {
    return this.#imports.isCommonJs
      ? `const ${names.replace('* as ', '')} = require("${from}");`
      : `import ${names} from "${from}";`;
  }

  #export(name: string): string {
    return this.#imports.isCommonJs ? `exports.${name}` : `export const ${name}`;
  }

  async #rows(section: Section): Promise<string[]> {
    const rows: string[] = [];
    for (const key of section.drafts.keys()) {
      const entry = section.get(key);
      const encoded = entry ? await this.#entry(entry).catch(expected) : undefined;
      if (!(encoded instanceof LocatorError))
        rows.push(`[${JSON.stringify(key)}${encoded ? `, ${encoded}` : ''}]`);
      // `check` has not looked at a service that the options replace, and the app can do without it.
      else if (entry?.kind !== 'service' || !this.registry.core.provided.has(key)) this.#errors.push(encoded);
    }
    return rows;
  }

  async #entry(entry: Settled): Promise<string> {
    const { catalog } = this.registry;
    const target = await loadTarget(entry, catalog);
    const module = target.module as Loaded;
    const fail = catalog.env.blameAt(entry.moduleAt, entry);
    const isInline = entry.kind !== 'report' || catalog.reports.drafts.size <= MOST_INLINE;
    const imports = isInline ? this.#imports : this.#chunkImports;
    const importer = await imports.ofModule(entry.request?.specifier ?? '', module, fail);
    const validators = entry.kind === 'base' ? [] : await catalog.validators(entry, target);
    this.#chunks.turn();
    const links = {
      commonJs: module.exports.implicitDefault || undefined,
      validators: validators.map((validator) => this.#place(validator, entry)),
      staticSchema: staticFingerprint(target),
    };
    const { text, summary } = encodeEntry(entry, links, catalog.files, this.#root);
    const stored = `[${literal(text)}, ${importer}]`;
    return isInline ? stored : `[${literal(summary(this.#chunks.add('entries', stored)))}]`;
  }

  #place(validator: LoadedValidator, entry: Settled): InChunk {
    const known = this.#validators.get(validator);
    if (known) return known;
    let [data, code] = ['', ''];
    try {
      ({ data, code } = validator.store());
    } catch (error) {
      const reason = `cannot be built: ${messageOf(error)}. Use a regular expression, a macro or "static params".`;
      throw blameAt(entry.schemaAt, entry)('SCHEMA_INVALID', reason);
    }
    const place = this.#chunks.add('validators', `[${literal(data)}, () => {${code}}]`);
    this.#validators.set(validator, place);
    return place;
  }
}

/** Path → text, with `output` last. The same config always gives the same files. */
export const generate = (registry: LoadedRegistry, output: string) => new Generator(registry, output).files();
