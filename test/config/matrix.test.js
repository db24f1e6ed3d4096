import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf } from '../support/project.js';

const named = (name) => ECHO.replace('Echo', name);

describe('matrix', () => {
  test('900 keys from one entry; one is overridden; one report imports one module', async () => {
    const types = ['tax', 'audit', 'sales', 'costs', 'staff', 'stock'];
    const styles = ['portrait', 'landscape', 'compact'];
    const states = ['CA', ...Array.from({ length: 49 }, (_, i) => `S${i}`)];
    const files = Object.fromEntries(
      types.flatMap((t) => styles.map((s) => [`${t}/${s}.js`, named(`${t}_${s}`)])),
    );
    const urls = [];
    const importModule = (url) => {
      urls.push(url);
      return import(url);
    };
    const locator = await open(
      `reports:
      \${matrix.type}.\${matrix.state}.\${matrix.style}:
        matrix: { type: [${types}], state: [${states}], style: [${styles}] }
        module: ./\${matrix.type}/\${matrix.style}.js
        params: { state: "\${matrix.state}" }
      tax.CA.portrait: { module: ./california.js }`,
      { ...files, 'california.js': named('California') },
      { importModule },
    );
    const made = async (key) => {
      const report = await locator.createReport(key);
      return [report.constructor.name, report.params.state];
    };
    expect(new Set(locator.keys()).size).toBe(900);
    expect(await made('tax.CA.portrait')).toEqual(['California', 'CA']);
    expect(urls).toHaveLength(1);
    for (const key of locator.keys().slice(1)) {
      const [type, state, style] = key.split('.');
      expect(await made(key)).toEqual([`${type}_${style}`, state]);
    }
  });

  test('a whole variable keeps its type; in text a number is as typed', async () => {
    const locator = await open(`reports:
      t: { abstract: true, module: ./echo.js, params: { whole: "\${matrix.v}", text: "v\${matrix.v}" } }
      r\${matrix.v}: { extends: t, matrix: { v: [1.10, true, 07] } }
      child: { extends: rtrue }
      month: { extends: r07, schema: { properties: { whole: { type: integer } } } }`);
    expect(locator.keys()).toEqual(['r1.10', 'rtrue', 'r07', 'child', 'month']);
    expect(await Promise.all(locator.keys().map((key) => paramsOf(locator, key)))).toEqual([
      { whole: 1.1, text: 'v1.10' },
      { whole: true, text: 'vtrue' },
      { whole: '07', text: 'v07' },
      { whole: true, text: 'vtrue' },
      { whole: 7, text: 'v07' },
    ]);
  });

  test('an including file changes the lists, and abstract removes one key', async () => {
    const locator = await open(
      'include: [b.yaml]\nreports:\n  ${matrix.n}: { matrix: { n: [x, y, z] } }\n  y: { abstract: true }',
      {
        'b.yaml': 'reports:\n  ${matrix.n}: { module: ./echo.js, matrix: { n: [a] } }',
      },
    );
    expect(locator.keys()).toEqual(['x', 'z']);
  });

  // biome-ignore format: a table
  test.each([
    ['r: { module: m, matrix: { n: [1, 2] } }', '2:3', 'yields this key twice'],
    ['a${matrix.n}: { module: m, matrix: { n: [b] } }\n  ${matrix.n}b: { module: m, matrix: { n: [a] } }', '3:3', 'generated twice'],
    ['${matrix.sate}: { module: m, matrix: { state: [1] } }', '2:3', 'Did you mean "state"?'],
    ['${matrix.n}: { module: m }', '2:3', 'no matrix here'],
    ['${matrix.n}: { module: m, matrix: { n: [[1]] } }', '2:3', 'cannot be part of a text'],
    ['${HOME}: { module: m }', '2:3', 'a key may use ${matrix.…} only'],
    ['tax.${matrix.n}: { module: m, matrix: { n: [CA] } }\n  tax.ca: { params: {} }', '3:3', 'Did you mean "tax.CA"?'],
  ])('refuses %j', async (text, position, part) => {
    expectError(await failure(open(`reports:\n  ${text}`)), 'CONFIG_INVALID', position, part);
  });
});
