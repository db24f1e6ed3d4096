import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, ECHO, project } from '../support/project.js';
import { startProgram } from '../support/running.js';

const IDLE = 'Watching for changes.';
const report = (body, above = '') => `${above}\nexport default class { async generate() { ${body} } }`;

function watch(files, ...args) {
  const app = project({ 'reports.yaml': 'reports: { a: ./a.js }', ...files });
  return Object.assign(startProgram(process.execPath, [BIN, 'run', '--watch', ...args], app.dir), { app });
}

test('runs again for a report, what it imports, a schema and the config, and outlives each mistake', async () => {
  const imports = 'import { word } from "@/word"; import { mark } from "./mark.js";';
  const run = watch(
    {
      'reports.yaml': 'reports: { a: ./a.ts }',
      'tsconfig.json': { compilerOptions: { module: 'preserve', paths: { '@/*': ['./lib/*'] } } },
      'a.ts': report('return word + mark;', imports),
      'lib/word.ts': 'export const word: string = "one";',
      'mark.js': 'export const mark = "!";',
    },
    'a',
  );
  await run.waitFor('one!', IDLE);
  await run.save({ 'lib/word.ts': 'export const word = "two";' }, 'two!', IDLE);
  await run.save({ 'mark.js': '\nexport const mark = ;' }, 'mark.js:2', IDLE);
  await run.save({ 'mark.js': 'export { mark } from "./later/mark.js";' }, 'MODULE_FAILED', IDLE);
  await run.save({ 'later/mark.js': 'export const mark = "?";' }, 'two?', IDLE);
  await run.save({ 'a.ts': report('process.exit(2);') }, IDLE);
  await run.save({ 'reports.yaml': 'reports: { a: [' }, 'CONFIG_SYNTAX', IDLE);
  await run.save(
    { 'reports.yaml': 'reports: { a: { module: ./new/b, schema: b.json } }' },
    'NOT_FOUND',
    IDLE,
  );
  const schema = (word) => ({ properties: { word: { default: word } } });
  await run.save({ 'new/b.js': ECHO, 'b.json': schema('three') }, 'three', IDLE);
  await run.save({ 'b.json': schema('four') }, 'four', IDLE);
});

test('follows --options, --env-file, and a config that is not there yet', async () => {
  const app = project({
    'a.js': report('return process.env.WORD + globalThis.mark;'),
    'options.js': 'globalThis.mark = "!"; export default {};',
    'words.env': 'WORD=one',
  });
  const args = [BIN, 'run', 'a', '--watch', '--options', 'options.js', '--env-file', 'words.env'];
  const run = startProgram(process.execPath, args, app.dir);
  await run.waitFor('CONFIG_NOT_FOUND', IDLE);
  await run.save({ 'reports.yaml': 'reports: { a: ./a.js }' }, 'one!', IDLE);
  await run.save({ 'words.env': 'WORD=two' }, 'two!', IDLE);
  await run.save({ 'options.js': 'globalThis.mark = "?"; export default {};' }, 'two?', IDLE);
});

const WAITS = 'console.error("began"); await new Promise(() => setInterval(() => {}, 1000));';
const SPINS = 'console.error("began"); for (;;);';

test.each([
  ['waits', 'reports: { a: ./a.js }', report(WAITS)],
  ['never yields', 'reports: { a: ./a.js }', report(SPINS)],
  ['hangs in discover', 'discover: [a.js]\nreports: { a: ./a.js }', WAITS],
])('a change ends a run that %s', async (_, config, code) => {
  const run = watch({ 'reports.yaml': config, 'a.js': code }, 'a');
  await run.waitFor('began');
  await run.save({ 'a.js': report('return "mended";') }, 'mended', IDLE);
});

test.each([
  ['Ctrl-C', (pid) => process.kill(-pid, 'SIGINT'), 130],
  ['SIGTERM to the watcher alone', (pid) => process.kill(pid, 'SIGTERM'), 143],
])('%s disposes of the services of a run, and ends the watch', async (_, send, code) => {
  const run = watch(
    {
      'reports.yaml': `services: { db: { module: ./db.js, dispose: close } }
reports: { a: { module: ./a.js, inject: { db: db } } }`,
      'db.js': 'export default class { close() { console.error("closed"); } }',
      'a.js': report(WAITS),
    },
    'a',
  );
  await run.waitFor('began');
  send(run.child.pid);
  expect(await run.exited).toBe(code);
  await run.waitFor('closed');
});

test.each(['out.csv', 'out/{key}.csv', '{key}.csv'])(
  '-o %s in a watched folder causes no run',
  async (output) => {
    const counting = (word) =>
      report(
        `appendFileSync("runs.log", "${word} "); return [{ n: Math.random() }];`,
        'import { appendFileSync } from "node:fs";',
      );
    const files = { 'reports.yaml': 'discover: ["*.js"]\nreports: { a: ./a.js }', 'a.js': counting('one') };
    const run = watch(files, 'a', '-o', output);
    await run.waitFor('Wrote', IDLE);
    // Another watch needs two rounds for this, by when ours has had the chance to act.
    const witness = watch({ 'a.js': report('return "first";') }, 'a');
    await witness.waitFor('first');
    await witness.save({ 'a.js': report('return "second";') }, 'second');
    await run.save({ 'a.js': counting('two') }, 'Wrote', IDLE);
    expect(readFileSync(run.app.path('runs.log'), 'utf8')).toBe('one two ');
  },
);

test('a report finds no channel to a parent, and one that is stuck fails', async () => {
  const run = watch({ 'a.js': report('return "send is " + typeof process.send;') }, 'a');
  await run.waitFor('send is undefined', IDLE);
  await run.save({ 'a.js': report('await new Promise(() => {});') }, 'never finished', IDLE);
});

test.each([[['a', '-p', 'year']], [['a', '-f', 'nonsense']], [[]]])(
  'wrong usage ends it: %j',
  async (args) => {
    expect(await watch({ 'a.js': report('return [{ n: 1 }];') }, ...args).exited).toBe(2);
  },
);
