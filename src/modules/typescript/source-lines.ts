import { SourceMap } from 'node:module';
import type TypeScript from 'typescript-5';
import { listNodes, parseCode } from './syntax.js';

/** The indexes of a longest run of `values` that rises, which need not be next to each other. */
function longestIncreasingRun(values: readonly (number | undefined)[]): Set<number> {
  type Link = { index: number; value: number; before: Link | undefined };
  const ends: Link[] = [];
  for (const [index, value] of values.entries()) {
    if (value === undefined) continue;
    const length = ends.findLastIndex((end) => end.value < value) + 1;
    if (ends[length]?.value !== value) ends[length] = { index, value, before: ends[length - 1] };
  }
  const rise = new Set<number>();
  for (let link = ends.at(-1); link; link = link.before) rise.add(link.index);
  return rise;
}

/**
 * Moves emitted code, which has no comments, back onto the lines that it came from, so that stack traces are right
 * without a source map. What the compiler has added or moved joins the line before it.
 */
export function withSourceLines(ts: typeof TypeScript, emitted: string, sourceMap: string): string {
  const code = emitted.replace(/^#!.*/, '').replace(/\/\/# sourceMappingURL=.*\s*$/, '');
  const map = new SourceMap(JSON.parse(sourceMap));
  const literals = listNodes(ts, parseCode(ts, 'emitted.js', code))
    .filter((node) => ts.isTemplateLiteralToken(node) || ts.isStringLiteral(node))
    .filter((node) => node.getText().includes('\n'));
  const lines = code.split('\n');
  const origins = lines.map((line, i) => {
    const entry = map.findEntry(i, Math.max(0, line.search(/\S/)));
    return 'generatedLine' in entry && entry.generatedLine === i ? entry.originalLine : undefined;
  });
  const anchors = longestIncreasingRun(origins);

  let [result, current, offset] = ['', 0, 0];
  for (const [i, line] of lines.entries()) {
    const isText = literals.some((node) => node.getStart() < offset && offset < node.end);
    const breaks = isText ? 1 : anchors.has(i) ? Math.max(0, (origins[i] ?? 0) - current) : 0;
    result += ('\n'.repeat(breaks) || ' ') + line;
    current += breaks;
    offset += line.length + 1;
  }
  return result;
}
