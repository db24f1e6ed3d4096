// `node --watch` learns of our files by a message that is not documented, so this tries it on each version of Node.
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { writeFiles } from '../support/project.js';
import { startProgram } from '../support/running.js';
import { host, must, NODES } from './install.js';

const config = (word) => `reports: { r: { module: ./report.ts, schema: r.json, params: { a: ${word} } } }`;
const schema = (word) => ({ properties: { b: { default: word } } });
const helper = (word) => `export enum Words { C = '${word}' }`;
const filesFor = (options) => ({
  'reports.yaml': config('a1'),
  'r.json': schema('b1'),
  'helper.ts': helper('c1'),
  'report.ts': `import { Words } from './helper.js';
    export class R { constructor(private p: any) {} generate() { return [this.p.a, this.p.b, Words.C].join(); } }`,
  'main.js': `import { createLocator } from 'report-locator';
    const print = async (event) => console.log(event, await locator.generate('r'), process.pid);
    const locator = await createLocator({ ...${JSON.stringify(options)}, onReload: () => print('reloaded') });
    await print('started');
    if (process.argv[2] === 'serve') setInterval(() => {}, 1000);`,
});

const app = host([]);

describe.each(Object.keys(NODES))('on Node %s', (node) => {
  function prepare(name, options) {
    const dir = join(app.dir, `${name}-${node}`);
    writeFiles(dir, filesFor(options));
    return dir;
  }

  /** Node may start to follow a file a moment after the app has printed, so this saves until it has an effect. */
  const saveUntil = (program, files, part) =>
    vi.waitFor(
      () => {
        if (!program.said.includes('Restarting')) void program.save(files);
        expect(program.said).toContain(part);
      },
      { timeout: 60_000, interval: 1000 },
    );

  async function restartsFor(program, files, part) {
    program.said = '';
    await saveUntil(program, files, part);
  }

  test('node --watch restarts for compiled TypeScript, the config and a schema', async () => {
    const program = startProgram(NODES[node], ['--watch', 'main.js', 'serve'], prepare('plain', {}));
    await program.waitFor('started a1,b1,c1');
    await restartsFor(program, { 'helper.ts': 'export enum {' }, 'helper.ts:1');
    await restartsFor(program, { 'helper.ts': helper('c2') }, 'started a1,b1,c2');
    await restartsFor(program, { 'reports.yaml': config('a2') }, 'started a2,b1,c2');
    await restartsFor(program, { 'r.json': schema('b2') }, 'started a2,b2,c2');
  });

  test('with the option watch, it restarts only for code', async () => {
    const dir = prepare('reloading', { watch: true });
    const program = startProgram(NODES[node], ['--watch', 'main.js', 'serve'], dir);
    await program.waitFor('started a1,b1,c1');
    const [, pid] = /c1 (\d+)/.exec(program.said);
    await program.save({ 'r.json': schema('b2') }, `reloaded a1,b2,c1 ${pid}`);
    for (const word of ['a2', 'a3', 'a4'])
      await program.save({ 'reports.yaml': config(word) }, `reloaded ${word},b2,c1 ${pid}`);
    await restartsFor(program, { 'helper.ts': helper('c2') }, 'started a4,b2,c2');
  });

  test.each([
    ['child_process', `import { fork } from 'node:child_process'; const child = fork('main.js');`],
    [
      'cluster',
      `import cluster from 'node:cluster'; cluster.setupPrimary({ exec: 'worker.js' }); const child = cluster.fork();`,
    ],
  ])('an app that %s forks sends its parent nothing', async (name, start) => {
    const dir = prepare(name, {});
    writeFiles(dir, {
      'worker.js': `await import('./main.js'); process.disconnect();`,
      'parent.js': `${start} child.on('message', console.log);`,
    });
    expect(await must(dir, NODES[node], 'parent.js')).toMatch(/^started a1,b1,c1 \d+\n$/);
  });
});
