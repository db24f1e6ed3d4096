import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { type ParseError, parse } from '#jsonc';
import { readPackageType, statIfExists } from '../../system/disk.js';
import { isInNodeModules, listAncestors, stepsWithin } from '../../system/paths.js';
import { isPlainObject } from '../../util/values.js';
import { requireFrom } from '../host.js';

/** The options that we read, as they are written. Paths are absolute. */
export interface CompilerOptions {
  target?: string;
  module?: string;
  moduleResolution?: string;
  useDefineForClassFields?: boolean;
  experimentalDecorators?: boolean;
  jsx?: string;
  noEmit?: boolean;
  allowImportingTsExtensions?: boolean;
  rewriteRelativeImportExtensions?: boolean;
  outDir?: string;
  rootDir?: string;
  baseUrl?: string;
  paths?: Record<string, string[]>;
  [other: string]: unknown;
}

export interface Tsconfig {
  file: string;
  options: CompilerOptions;
  /** Where `paths` start, if there is no `baseUrl`. */
  pathsDir: string;
  /** Why some of it is unknown. After `npm ci --omit=dev`, the package that it extends may be gone. */
  gaps: string[];
  /** The folders and files that its `include` and `files` start with. */
  roots: string[];
  references: string[];
}

const onlyStrings = (value: unknown) => [value].flat().filter((one) => typeof one === 'string');

function findExtended(name: string, from: string): string | undefined {
  for (const candidate of [name, `${name}.json`, `${name}/tsconfig.json`]) {
    try {
      const isPath = name.startsWith('.') || isAbsolute(name);
      const file = isPath ? resolve(dirname(from), candidate) : requireFrom(from).resolve(candidate);
      if (file.endsWith('.json') && statIfExists(file)?.isFile()) return file;
    } catch {
      // The next spelling may be found.
    }
  }
  return undefined;
}

function readJson(file: string): Record<string, unknown> | undefined {
  try {
    const errors: ParseError[] = [];
    const text = readFileSync(file, 'utf8').replace(/^\ufeff/, '');
    const json = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
    return errors.length === 0 && isPlainObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** A tsconfig with all that it extends. It never throws: what cannot be read is among its `gaps`. */
export function readTsconfig(file: string, chain: readonly string[] = []): Tsconfig {
  const dir = dirname(file);
  const json = chain.includes(file) ? undefined : readJson(file);
  const config: Tsconfig = { file, options: {}, pathsDir: dir, gaps: [], roots: [], references: [] };
  if (!json) return { ...config, gaps: [`${file} cannot be read`] };
  for (const name of onlyStrings(json.extends)) {
    const found = findExtended(name, file);
    const parent = found ? readTsconfig(found, [...chain, file]) : undefined;
    config.gaps.push(...(parent?.gaps ?? [`${file} extends "${name}", which is not installed`]));
    Object.assign(config.options, parent?.options);
    if (parent?.options.paths) config.pathsDir = parent.pathsDir;
  }

  const toPath = (path: string) =>
    resolve(
      dir,
      path.replace('${configDir}', () => dirname(chain[0] ?? file)),
    );
  const own = isPlainObject(json.compilerOptions) ? json.compilerOptions : {};
  for (const [name, value] of Object.entries(own)) {
    const isText = typeof value === 'string';
    const isPath = isText && ['outDir', 'rootDir', 'baseUrl'].includes(name);
    const isChoice = isText && ['target', 'module', 'moduleResolution', 'jsx'].includes(name);
    config.options[name] = isPath ? toPath(value) : isChoice ? value.toLowerCase() : (value ?? undefined);
  }
  if (own.paths) config.pathsDir = dir;
  const patterns = json.include || json.files ? onlyStrings([json.include, json.files].flat()) : ['.'];
  config.roots = patterns.map((pattern) => toPath(pattern.replace(/[^/]*[*?].*/, '')));
  const references = [json.references]
    .flat()
    .flatMap((one) => onlyStrings(isPlainObject(one) && one.path))
    .map(toPath);
  config.references = references.map((path) => (path.endsWith('.json') ? path : join(path, 'tsconfig.json')));
  return config;
}

/** The tsconfig that `file` is compiled with: the nearest or, if that leaves it to one of its `references`, that one. */
export function findTsconfig(file: string): Tsconfig | undefined {
  const nearest = listAncestors(dirname(file))
    // The app's tsconfig does not speak for its packages.
    .filter((dir) => isInNodeModules(dir) === isInNodeModules(file))
    .map((dir) => join(dir, 'tsconfig.json'))
    .find((path) => statIfExists(path)?.isFile());
  if (!nearest) return undefined;
  const config = readTsconfig(nearest);
  const covers = ({ roots }: Tsconfig) => roots.some((root) => stepsWithin(root, file));
  return covers(config) ? config : (config.references.map((one) => readTsconfig(one)).find(covers) ?? config);
}

/** What tsc makes of a TypeScript file. In `node-commonjs`, an `import()` stays what it is. */
export function getModuleSystem(file: string): 'module' | 'commonjs' | 'node-commonjs' {
  if (file.endsWith('.mts')) return 'module';
  const tsconfig = findTsconfig(file);
  const module = tsconfig?.options.module ?? (tsconfig?.gaps.length ? 'nodenext' : '');
  if (module === 'commonjs') return 'commonjs';
  const byPackage = module.startsWith('node') && readPackageType(dirname(file)) !== 'module';
  return byPackage || file.endsWith('.cts') ? 'node-commonjs' : 'module';
}
