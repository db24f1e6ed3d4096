// Configs beyond the limits. The tests check that each is refused, and the benchmark how quickly.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
export const numbers = (count) => `[${Array.from({ length: count }, (_, i) => i)}]`;
const list = numbers(1000);
const chain = (count, file) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, i) => [
      i ? `${i}.yaml` : 'reports.yaml',
      i < count - 1 ? file(i + 1) : '{}',
    ]),
  );

/** Name; the text of reports.yaml, its size, or files by name; and part of the message. */
// biome-ignore format: a table
export const OVERSIZED = [
  ['an alias bomb', `x-0: &a0 [1]\n${lines(30, (i) => `x-${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`)}`, '5,000,000 values'],
  ['a bomb of merges', `x-0: &a0 { a: 1 }\n${lines(30, (i) => `x-${i + 1}: &a${i + 1} { a: *a${i}, b: { <<: *a${i} } }`)}`, '5,000,000 values'],
  ['a bomb of long text', `x-a: &a ${'a'.repeat(2 ** 20)}\nx-b: [${'*a,'.repeat(5000)}]`, '5,000,000 values'],
  ['an anchor that merges itself', 'x-a: &a { <<: *a }', 'refers to itself'],
  ['a billion combinations', `reports:\n  r: { module: m, matrix: { a: ${list}, b: ${list}, c: ${list} } }`, '1,000,000,000 combinations'],
  ['too many keys from several entries', `reports:\n${lines(101, (i) => `  r${i}.\${matrix.a}: { module: m, matrix: { a: ${i ? '*l' : `&l ${list}`} } }`)}`, '100,000 keys'],
  ['deep brackets', `x-a: ${'['.repeat(5_000_000)}`, '100 levels'],
  ['deep lists', `x-a:\n${'- '.repeat(2_000_000)}`, '100 levels'],
  ['deep JSON', { 'reports.json': '['.repeat(5_000_000) }, '100 levels'],
  ['depth through aliases', `x-0: &a0 []\n${lines(200, (i) => `x-${i + 1}: &a${i + 1} [*a${i}]`)}`, '100 levels'],
  ['includes that fan out', chain(40, (next) => `include: [${next}.yaml, ${next}.yaml]`), 'fan out'],
  ['a long chain of includes', chain(150, (next) => `include: [${next}.yaml]`), 'nested more than 100'],
  ['a long chain of extends', `reports:\n${lines(5000, (i) => `  r${i}: { extends: r${i + 1} }`)}`, 'nested more than 100'],
  ['a long chain of extends, from its end', `reports:\n  r0: m\n${lines(200, (i) => `  r${i + 1}: { extends: r${i} }`)}`, 'nested more than 100'],
  ['a long chain of inject', `reports: { a: { module: echo, inject: { s: s0 } } }\nservices:\n${lines(5000, (i) => `  s${i}: { module: echo, inject: { s: s${i + 1} } }`)}`, 'nested more than 100'],
  ['too many keys, written out', `reports:\n${lines(100_001, (i) => `  r${i}: m`)}`, '100,000 keys'],
  ['too many keys, in JSON', { 'reports.json': `{"reports": {${lines(100_001, (i) => `"r${i}": "m",`)}}}` }, '100,000 keys'],
  ['a huge file', 2 ** 31, 'the limit is 10 MiB'],
];

export function writeOversized(dir, content) {
  const files = typeof content === 'object' ? content : { 'reports.yaml': String(content) };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  if (typeof content === 'number') truncateSync(join(dir, 'reports.yaml'), content);
}
