// A module that failed, or lacked its export, in a process that keeps running.
import { describe, expect, test, vi } from 'vitest';
import { expectError, failure, open, project } from '../support/project.js';

const RESTART = 'Only a restart';
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

const classOf = (value) => `class Z { generate() { return ${value}; } }`;
/** The enum keeps Node 22 and 24 from running the file themselves. */
const ENUM = 'enum Kind { One }';
const KINDS = {
  js: { exporting: (code) => `export default ${code}`, importing: 'import word from "./helper.js";' },
  cjs: {
    exporting: (code) => `module.exports = ${code}`,
    importing: 'const word = require("./helper.cjs");',
  },
  ts: { exporting: (code) => `${ENUM} export default ${code}`, importing: 'import word from "./helper.js";' },
};

describe.each(Object.keys(KINDS))('z.%s', (kind) => {
  const { exporting, importing } = KINDS[kind];
  const [z, helper] = [`z.${kind}`, `helper.${kind}`];
  const usingHelper = importing + exporting(classOf('word'));

  async function openFaulty(files, more = '') {
    const app = project({ 'reports.yaml': `reports: { z: ./${z}, ${more} }`, ...files });
    return { app, locator: await app.open() };
  }

  test.each([
    ['lacks its export', classOf(1)],
    ['has a syntax error', 'class {{'],
    ['throws', 'throw new Error("boom");'],
    ['is missing', undefined],
  ])('that %s appears under watch once it is mended', async (_, code) => {
    const app = project({ 'reports.yaml': 'reports: { a: ./echo.js }' });
    const outcomes = [];
    const locator = await app.open({ watch: true, onReload: (error) => outcomes.push(error) });
    app.write({ ...(code && { [z]: code }), 'reports.yaml': `reports: { a: ./echo.js, z: ./${z} }` });
    await eventually(() => expect(outcomes[0]?.key).toBe('z'));
    app.write({ [z]: 'throw new Error("still wrong");' });
    await eventually(() => expect(outcomes.at(-1).message).toMatch(/still wrong$/));
    app.write({ [z]: exporting(classOf('"mended"')) });
    await eventually(async () => expect(await locator.generate('z')).toBe('mended'));
  });

  test('is read again by the next call and by another locator, but only after a change', async () => {
    const counting = `globalThis.runsOf${kind} = (globalThis.runsOf${kind} ?? 0) + 1;`;
    const { app, locator } = await openFaulty({ [z]: counting });
    for (const _ of [1, 2]) expect((await failure(locator.generate('z'))).code).toBe('EXPORT_NOT_FOUND');
    app.write({ [z]: counting + exporting(classOf(`runsOf${kind}`)) });
    const other = await app.open();
    expect(await Promise.all([locator.generate('z'), other.generate('z')])).toEqual([2, 2]);
  });

  test('loads once the file that it imports exists', async () => {
    const { app, locator } = await openFaulty({ [z]: usingHelper });
    expect((await failure(locator.generate('z'))).code).toBe('MODULE_FAILED');
    app.write({ [helper]: exporting('"found"') });
    expect(await locator.generate('z')).toBe('found');
  });

  test('never runs with the old code of a helper that was changed along with it', async () => {
    const { app, locator } = await openFaulty({ [z]: `${importing} word;`, [helper]: exporting('"old"') });
    expect((await failure(locator.generate('z'))).code).toBe('EXPORT_NOT_FOUND');
    for (const edit of [{ [helper]: exporting('"new"'), [z]: usingHelper }, { [z]: `${usingHelper}\n` }]) {
      app.write(edit);
      const outcome = await locator.generate('z').catch(({ message }) => message);
      expect(outcome).toMatch(kind === 'js' ? /helper\.js .* Only a restart/ : /^new$/);
    }
    app.write({ [z]: exporting(classOf('"new"')) });
    expect(await locator.generate('z')).toBe('new');
  });

  test('with a helper that threw loads after the mend, unless Node keeps the helper', async () => {
    const { app, locator } = await openFaulty({
      [z]: usingHelper,
      [helper]: `${exporting(1)}; throw 'boom';`,
    });
    expect((await failure(locator.generate('z'))).message).toMatch(/boom$/);
    app.write({ [helper]: exporting('"mended"') });
    const outcome = await locator.generate('z').catch(({ message }) => message);
    expect(outcome).toMatch(kind === 'js' ? /boom\. .* helper\.js|helper\.js .* Only a restart/ : /^mended$/);
  });

  test.each([
    ['names', `good: ./${helper}`],
    ['imports', `good: ./${z}`],
  ])('a file that a working key %s gets no second copy, and the error says so', async (_, good) => {
    const counting = `globalThis.copies.push(1); ${exporting(classOf(1))}`;
    vi.stubGlobal('copies', []);
    const more = `${good}, bad: { module: ./${helper}, export: Later }`;
    const { app, locator } = await openFaulty(
      { [z]: importing + exporting('word'), [helper]: counting },
      more,
    );
    await locator.generate('good');
    expect((await failure(locator.generate('bad'))).message).not.toContain(RESTART);
    await eventually(async () => {
      app.write({ [helper]: `${counting}\n// Changed.` });
      expectError(await failure(locator.generate('bad')), 'EXPORT_NOT_FOUND', expect.any(String), RESTART);
    });
    expect(globalThis.copies).toHaveLength(1);
  });

  test('shares a sound helper with a working key after the mend', async () => {
    const files = { [z]: importing, [`good.${kind}`]: usingHelper, [helper]: exporting('{}') };
    const { app, locator } = await openFaulty(files, `good: ./good.${kind}`);
    const shared = await locator.generate('good');
    await failure(locator.generate('z'));
    app.write({ [z]: usingHelper });
    expect(await locator.generate('z')).toBe(shared);
  });
});

test('a file that the app imports gets no second copy', async () => {
  const app = project({
    'reports.yaml': 'reports: { z: ./z.js }',
    'z.js': 'console.log("ran");',
    'main.js': `import './z.js'; import { writeFileSync } from 'node:fs'; import { createLocator } from 'report-locator';
      const locator = await createLocator();
      await locator.generate('z').catch(() => {});
      writeFileSync('z.js', 'console.log("ran"); export default class {}');
      await locator.generate('z').catch(({ message }) => console.log(message));`,
  });
  expect((await app.node(['main.js'])).stdout).toMatch(/^ran\n.*Only a restart.*\n$/);
});

test('a report is not given the first version of a module that was read again', async () => {
  const app = project({
    'reports.yaml': 'reports: { z: { module: ./z.js, export: Z }, y: ./y.js }',
    'z.js': 'export const state = {};',
    'y.js': `import { state } from './z.js'; export default ${classOf('state')}`,
  });
  const locator = await app.open();
  await failure(locator.generate('z'));
  app.write({ 'z.js': `export const state = {}; export ${classOf(1)}` });
  expect(await locator.generate('z')).toBe(1);
  expectError(await failure(locator.generate('y')), 'MODULE_FAILED', '1:49', RESTART);
});

test('a class that did not extend the base is read again', async () => {
  const app = project({
    'reports.yaml': 'base: { module: ./echo.js }\nreports: { z: ./z.js }',
    'z.js': 'export class Z {}',
  });
  const locator = await app.open();
  expect((await failure(locator.generate('z'))).code).toBe('EXPORT_INVALID');
  app.write({ 'z.js': 'import Echo from "./echo.js"; export class Z extends Echo {}' });
  expect(await locator.generate('z')).toEqual({});
});

test.each([
  ['z.js', 'export class {'],
  ['z.js', 'class Z {}'],
  ['z.ts', 'export class {'],
  ['z.ts', 'export {}; class Z {}'],
])('discover under watch finds the report in %s once "%s" is mended', async (name, code) => {
  const app = project({
    'reports.yaml': 'base: { module: ./echo.js }\ndiscover: [found/*]',
    [`found/${name}`]: code,
  });
  const locator = await app.open({ watch: true });
  expect(locator.keys()).toEqual([]);
  app.write({ [`found/${name}`]: 'import Echo from "../echo.js"; export class Z extends Echo {}' });
  await eventually(() => expect(locator.keys()).toEqual(['Z']));
});

describe('a syntax error', () => {
  const BROKEN = '\n\nconst a = ;';
  test.each([
    ['z.js', { 'z.js': BROKEN }, 'z.js:3: '],
    ['z.cjs', { 'z.cjs': BROKEN }, 'z.cjs:3: '],
    ['z.js', { 'z.js': 'export let a;\r\n\r\nlet a;\r\n' }, 'z.js:3: '],
    ['z.js', { 'z.js': 'import "./a b/helper.js";', 'a b/helper.js': BROKEN }, 'helper.js:3: '],
    ['z.js', { 'z.js': '\nimport { none } from "./echo.js";' }, 'z.js:2: '],
    ['z.cjs', { 'z.cjs': 'require("./helper.cjs");', 'helper.cjs': BROKEN }, 'helper.cjs:3: '],
    ['z.ts', { 'z.ts': 'import "./helper.js";', 'helper.js': BROKEN }, 'helper.js:3:'],
  ])('below %s has its file and line: %j', async (name, files, place) => {
    const locator = await open(`reports: { z: ./${name} }`, files);
    for (const _ of [1, 2]) expectError(await failure(locator.generate('z')), 'MODULE_FAILED', '1:15', place);
  });

  test('that running code throws is left as it is', async () => {
    const locator = await open('reports: { z: ./z.js }', { 'z.js': 'throw new SyntaxError("mine");' });
    expectError(await failure(locator.generate('z')), 'MODULE_FAILED', '1:15', 'failed to load: mine');
  });
});
