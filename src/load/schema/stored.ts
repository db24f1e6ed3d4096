import { compileFunction } from 'node:vm';
import type { ValidateFunction } from 'ajv';
import type { Compiled } from './compile.js';

/** All that ajv's generated code may require. They are spelt out so that a bundler can follow them. */
const HELPERS: Record<string, () => Promise<{ default: unknown }>> = {
  'ajv/dist/runtime/equal': () => import('ajv/dist/runtime/equal.js'),
  'ajv/dist/runtime/ucs2length': () => import('ajv/dist/runtime/ucs2length.js'),
  'ajv-formats/dist/formats': () => import('ajv-formats/dist/formats.js'),
};

/** The versions that generated code depends on. */
export async function generatorVersions(): Promise<string> {
  const manifests = await Promise.all([
    import('ajv/package.json', { with: { type: 'json' } }),
    import('ajv-formats/package.json', { with: { type: 'json' } }),
  ]);
  return manifests.map((manifest) => manifest.default.version).join();
}

/** A validator as source code, which runs without ajv: importing that takes longer than all the rest of a start. */
export async function toCode(all: Compiled[]): Promise<string[]> {
  const standalone = (await import('ajv/dist/standalone/index.js')).default as unknown as (
    ajv: Compiled['ajv'],
    validate: ValidateFunction,
  ) => string;
  return all.map(({ ajv, validate }) => standalone(ajv, validate));
}

export async function fromCode(code: string): Promise<ValidateFunction> {
  const helpers = new Map<string, unknown>();
  for (const [name, load] of Object.entries(HELPERS)) {
    if (code.includes(`require("${name}")`)) helpers.set(name, (await load()).default);
  }
  const module = { exports: {} };
  compileFunction(code, ['module', 'require'])(module, (name: string) => helpers.get(name));
  return module.exports as ValidateFunction;
}
