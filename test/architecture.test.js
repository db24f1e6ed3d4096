// Holds the folders of src/ to docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript-5';
import { expect, test } from 'vitest';
import { ROOT } from './support/project.js';

const SOURCE = join(ROOT, 'src');
/** Each may import those before it. */
const LAYERS = ['errors', 'output', 'runtime', 'load', 'tools', 'cli'];
const PORTABLE = ['errors', 'output', 'runtime'];
/** Packages without any tie to Node. */
const PORTABLE_PACKAGES =
  /^(?:fastest-levenshtein|string-width|ajv\/dist\/runtime\/|ajv-formats\/dist\/formats)/;
const HOST_NAMES = new Set(['process', 'eval', 'Function', 'require', 'Buffer', '__dirname', 'setImmediate']);

/** What is wrong with `text` as the file `name` of src/. */
function faultsOf(name, text) {
  const [layer] = name.split('/');
  const imports = ts
    .preProcessFile(text.replace(/^import type .* 'ajv';$/m, ''))
    .importedFiles.map(({ fileName }) => fileName);
  const faults = imports.filter((specifier) => {
    if (!specifier.startsWith('.')) return PORTABLE.includes(layer) && !PORTABLE_PACKAGES.test(specifier);
    const [target] = join(dirname(name), specifier).split('/');
    if (target === 'generated') return PORTABLE.includes(layer);
    return !LAYERS.slice(0, LAYERS.indexOf(layer) + 1).includes(target);
  });
  const visit = (node) => {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
    if (ts.isPropertyAccessExpression(node) && node.name.text === 'prototype') return;
    if (ts.isIdentifier(node) && HOST_NAMES.has(node.text)) faults.push(node.text);
    ts.forEachChild(node, visit);
  };
  if (PORTABLE.includes(layer)) visit(ts.createSourceFile(name, text, ts.ScriptTarget.Latest));
  return faults;
}

test.each(LAYERS)('%s/ keeps to its place', (layer) => {
  const files = readdirSync(join(SOURCE, layer), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(SOURCE, layer, name));
  expect(files).not.toEqual([]);
  const faults = files.flatMap((file) => {
    const name = relative(SOURCE, file);
    return faultsOf(name, readFileSync(file, 'utf8')).map((fault) => `${name}: ${fault}`);
  });
  expect(faults).toEqual([]);
});

test.each([
  ['runtime/a.ts', 'import { join } from "node:path";', 'node:path'],
  ['runtime/a/b.ts', 'await import("../../load/load.js");', '../../load/load.js'],
  ['output/a.ts', 'export type { A } from "../runtime/types.js";', '../runtime/types.js'],
  ['load/a.ts', 'import "../tools/check.js";', '../tools/check.js'],
  ['output/a.ts', 'globalThis.process.env', 'process'],
  ['errors/a.ts', 'new Function("")', 'Function'],
])('the check sees %s with %s', (name, text, fault) => {
  expect(faultsOf(name, text)).toEqual([fault]);
});
