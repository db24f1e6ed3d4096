import type { Data, Shallow } from '../runtime/values.js';

type Factory = (...values: unknown[]) => () => Data;

const MOST_SHAPES = 1000;
const factories = new Map<string, Factory>();

/**
 * Copies with an object literal, compiled once for each set of names. A spread takes twice as long, and far longer
 * once it has met several shapes or when a name is added to its result. Only the names, as JSON strings, become code.
 */
export const literal: Shallow = (original) => {
  const names = Object.keys(original);
  const code = names.map((name, i) => `${JSON.stringify(name)}: v${i}`).join();
  try {
    if (!factories.has(code)) {
      if (factories.size >= MOST_SHAPES) factories.clear();
      factories.set(
        code,
        new Function(...names.map((_, i) => `v${i}`), `return () => ({${code}})`) as Factory,
      );
    }
    return (factories.get(code) as Factory)(...Object.values(original));
  } catch {
    // The host forbids generated code, or there are more names than a function takes.
    return undefined;
  }
};
