// Copies params with an object literal, which is compiled once for each set of names. A spread takes twice as long, and
// far longer once it has met several shapes, or when a name is added to its result.

import type { CopierCompiler, CopierFactory } from '../params/builder.js';

export const MAX_COPIER_SHAPES = 1000;
const copierFactories = new Map<string, CopierFactory>();

/** Returns the source code of a `CopierFactory`. Only the names become code, and only as JSON strings. */
export function writeCopier(names: readonly string[]): string {
  const properties = names.map((name, i) => `${JSON.stringify(name)}: v${i}`);
  return `(${names.map((_, i) => `v${i}`).join(', ')}) => () => ({ ${properties.join(', ')} })`;
}

export const compileLiteralCopier: CopierCompiler = (original) => {
  const code = writeCopier(Object.keys(original));
  try {
    if (!copierFactories.has(code)) {
      if (copierFactories.size >= MAX_COPIER_SHAPES) copierFactories.clear();
      copierFactories.set(code, new Function(`return ${code}`)());
    }
    return (copierFactories.get(code) as CopierFactory)(...Object.values(original));
  } catch {
    // The host forbids generated code, or there are more names than a function takes.
    return undefined;
  }
};
