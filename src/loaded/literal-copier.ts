import type { CopierCompiler } from '../params/resolver.js';
import type { PlainObject } from '../util/values.js';

type CopierFactory = (...values: unknown[]) => () => PlainObject;

const MAX_SHAPES = 1000;
const copierFactories = new Map<string, CopierFactory>();

/**
 * Copies params with an object literal, which is compiled once for each set of names. A spread takes twice as
 * long, and far longer once it has met several shapes, or when a name is added to its result. Only the names
 * become code, and only as JSON strings.
 */
export const compileLiteralCopier: CopierCompiler = (original) => {
  const names = Object.keys(original);
  const code = names.map((name, i) => `${JSON.stringify(name)}: v${i}`).join();
  try {
    if (!copierFactories.has(code)) {
      if (copierFactories.size >= MAX_SHAPES) copierFactories.clear();
      copierFactories.set(
        code,
        new Function(...names.map((_, i) => `v${i}`), `return () => ({${code}})`) as CopierFactory,
      );
    }
    return (copierFactories.get(code) as CopierFactory)(...Object.values(original));
  } catch {
    // The host forbids generated code, or there are more names than a function takes.
    return undefined;
  }
};
