import { compileFunction } from 'node:vm';
import { copyData, type Data } from './values.js';

type CopierFactory = (values: unknown[], copy: typeof copyData) => () => Data;

const MOST_SHAPES = 1000;
const factories = new Map<string, CopierFactory>();

/**
 * A function that returns a new copy of `values` on every call. It is an object literal, compiled once for each
 * set of names: a spread takes twice as long, and far longer once it has met several shapes or when a caller adds
 * a name to its result. Only the names, as JSON strings, become code.
 */
export function copierOf(values: Data): () => Data {
  const entries = Object.entries(copyData(values));
  const variables = entries.map((_, i) => `v${i}`);
  const properties = entries.map(
    ([name, value], i) =>
      `${JSON.stringify(name)}: ${typeof value === 'object' && value ? `copy(v${i})` : `v${i}`}`,
  );
  const code = `var [${variables}] = values; return () => ({ ${properties} });`;
  let factory = factories.get(code);
  if (!factory) {
    if (factories.size >= MOST_SHAPES) factories.clear();
    factory = compileFunction(code, ['values', 'copy']) as CopierFactory;
    factories.set(code, factory);
  }
  return factory(
    entries.map(([, value]) => value),
    copyData,
  );
}
