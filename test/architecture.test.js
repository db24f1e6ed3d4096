// Holds the folders of src/ to the rules in docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript-5';
import { expect, test } from 'vitest';
import { ROOT } from './support/project.js';

/** These three must not import each other. */
const INDEPENDENT = ['config', 'modules', 'schema'];
const PORTABLE_LOCATOR = ['util', 'errors', 'json-schema', 'params', 'core', 'built'];
const PARTS = {
  locator: [...PORTABLE_LOCATOR, 'system', 'parse', ...INDEPENDENT, 'loaded', 'node'],
  running: ['output', 'run'],
  tools: ['check', 'codegen', 'cli'],
};
const PORTABLE = [...PORTABLE_LOCATOR, ...PARTS.running];
/** Each folder may import those before it. The locator may also import the types of the other parts. */
const FOLDERS = Object.values(PARTS).flat();
/** The locator's one `import()` of each other part. */
const DOORS = { 'core/running.ts': '../run/index.js', 'node/locator.ts': '../check/check.js' };
/** What a folder may not import, though it comes before it. */
const KEPT_APART = {
  output: FOLDERS.slice(2, FOLDERS.indexOf('output')),
  parse: ['params'],
  schema: ['params'],
};
/** Packages without any tie to Node. */
const PORTABLE_PACKAGES =
  /^(?:fastest-levenshtein|string-width|fflate\/browser|ajv\/dist\/runtime\/|ajv-formats\/dist\/formats)/;
const HOST_NAMES = new Set(['process', 'eval', 'Function', 'require', 'Buffer', '__dirname', 'setImmediate']);

/** The text of each file of src/, by its path from there. */
const SOURCES = new Map(
  readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.ts') && !name.startsWith('generated'))
    .map((name) => [name, readFileSync(join(ROOT, 'src', name), 'utf8')]),
);

const getFolder = (name) => name.split('/')[0];
const parse = (name, text) => ts.createSourceFile(name, text, ts.ScriptTarget.Latest);

/** Lists what a file imports, except for the types of packages. */
function listImports(text) {
  const { importedFiles } = ts.preProcessFile(text.replace(/^import type .* '[^.].*';$/gm, ''));
  return importedFiles.map(({ fileName }) => fileName);
}

/** Takes out what the locator may have of the other parts: their types, and the `import()` of a door. */
function withoutDoorsAndTypes(name, text) {
  if (!PARTS.locator.includes(getFolder(name))) return text;
  const types = new RegExp(
    `^(?:im|ex)port type .* '[./]*(?:${[...PARTS.running, ...PARTS.tools].join('|')})/.*';$`,
    'gm',
  );
  return text.replace(types, '').replaceAll(`import('${DOORS[name]}')`, 'door');
}

/** Lists the imports and the globals that `text` may not use as the file `name` of src/. */
function findForbiddenUses(name, text) {
  const folder = getFolder(name);
  const isPortable = PORTABLE.includes(folder);
  const found = listImports(withoutDoorsAndTypes(name, text)).filter((specifier) => {
    if (!specifier.startsWith('.')) return isPortable && !PORTABLE_PACKAGES.test(specifier);
    const target = getFolder(join(dirname(name), specifier));
    if (target === 'generated') return isPortable;
    if (INDEPENDENT.includes(folder) && INDEPENDENT.includes(target)) return target !== folder;
    if (KEPT_APART[folder]?.includes(target) || (isPortable && !PORTABLE.includes(target))) return true;
    return !FOLDERS.slice(0, FOLDERS.indexOf(folder) + 1).includes(target);
  });
  const visit = (node) => {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    if (ts.isPropertyAccessExpression(node) && node.name.text === 'prototype') return;
    if (ts.isIdentifier(node) && HOST_NAMES.has(node.text)) found.push(node.text);
    // The name of a method is no use of a global.
    ts.forEachChild(node, (child) =>
      ts.isMethodDeclaration(node) && child === node.name ? undefined : visit(child),
    );
  };
  if (isPortable) visit(parse(name, text));
  return found;
}

/** Finds files that import each other, directly or through others. Within a part, types and `import()` count too. */
function findImportCycle(sources) {
  const cleared = new Set();
  function visit(name, chain) {
    if (chain.includes(name)) return [...chain.slice(chain.indexOf(name)), name];
    if (cleared.has(name) || !sources.has(name)) return undefined;
    for (const specifier of listImports(withoutDoorsAndTypes(name, sources.get(name))).filter((one) =>
      one.startsWith('.'),
    )) {
      const cycle = visit(join(dirname(name), specifier).replace(/\.js$/, '.ts'), [...chain, name]);
      if (cycle) return cycle;
    }
    cleared.add(name);
    return undefined;
  }
  return [...sources.keys()].map((name) => visit(name, [])).find(Boolean);
}

test('every folder has its place in the order', () => {
  const folders = [...SOURCES.keys()].filter((name) => name.includes('/')).map(getFolder);
  expect(new Set(folders)).toEqual(new Set(FOLDERS));
});

test.each(FOLDERS)('%s/ imports only what it may', (folder) => {
  const files = [...SOURCES].filter(([name]) => getFolder(name) === folder);
  expect(
    files.flatMap(([name, text]) => findForbiddenUses(name, text).map((use) => `${name}: ${use}`)),
  ).toEqual([]);
});

test.each([
  ['core/a.ts', 'import { join } from "node:path";', 'node:path'],
  ['core/a/b.ts', 'await import("../../loaded/load.js");', '../../loaded/load.js'],
  ['output/a.ts', 'export type { A } from "../core/types.js";', '../core/types.js'],
  ['core/a.ts', "import { toJson } from '../output/values.js';", '../output/values.js'],
  ['core/a.ts', "await import('../run/index.js');", '../run/index.js'],
  ['core/running.ts', "import { METHODS } from '../run/index.js';", '../run/index.js'],
  ['node/locator.ts', "import { checkCatalog } from '../check/check.js';", '../check/check.js'],
  ['run/a.ts', "import '../loaded/load.js';", '../loaded/load.js'],
  ['parse/a.ts', "import '../params/convert.js';", '../params/convert.js'],
  ['loaded/a.ts', 'import "../check/check.js";', '../check/check.js'],
  ['schema/a.ts', 'import "../config/shape.js";', '../config/shape.js'],
  ['output/a.ts', 'globalThis.process.env', 'process'],
  ['errors/a.ts', 'new Function("")', 'Function'],
])('the check sees %s with %s', (name, text, use) => {
  expect(findForbiddenUses(name, text)).toEqual([use]);
});

test.each(['index.ts', 'portable.ts'])(
  '%s exports only the locator, and the types of the other parts',
  (name) => {
    const text = SOURCES.get(name).replace(/^export type [^;]*;/gm, '');
    expect(listImports(text).filter((specifier) => !PARTS.locator.includes(specifier.split('/')[1]))).toEqual(
      [],
    );
  },
);

test('no two files import each other', () => {
  expect(findImportCycle(SOURCES)).toBeUndefined();
});

test('the check sees a cycle that goes through a type and an import()', () => {
  const sources = {
    'a/a.ts': "import type { B } from './b.js';",
    'a/b.ts': "await import('../c.js');",
    'c.ts': "export { a } from './a/a.js';",
  };
  expect(findImportCycle(new Map(Object.entries(sources)))).toEqual(['a/a.ts', 'a/b.ts', 'c.ts', 'a/a.ts']);
});

test('no name is declared at the top level of two files', () => {
  const names = [...SOURCES].flatMap(([name, text]) => {
    const declarations = parse(name, text).statements.flatMap(
      (node) => node.declarationList?.declarations ?? node,
    );
    return [...new Set(declarations.flatMap((node) => node.name?.text ?? []))];
  });
  // portable.ts stands in for the real function on hosts without Node.
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual(['createLocator']);
});

test('the public declarations lead to no internal folder, whose imports a user may not have', () => {
  const folders = readdirSync(join(ROOT, 'dist/types')).filter((name) => !name.endsWith('.ts'));
  expect(folders.sort()).toEqual([
    'built',
    'config',
    'core',
    'errors',
    'json-schema',
    'loaded',
    'node',
    'output',
  ]);
});
