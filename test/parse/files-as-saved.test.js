import { describe, expect, test } from 'vitest';
import { ECHO, expectError, failure, open, paramsOf, project } from '../support/project.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const withNote = (text) => (text.startsWith('{') ? `// note\n${text}` : `# note\n${text}`);

/** The same bytes as the main config, as an included file and as a schema file. Each gives `{ x: 'Zürich' }`. */
const ROLES = {
  config: { name: 'reports', data: { reports: { a: { module: './echo.js', params: { x: 'Zürich' } } } } },
  included: {
    name: 'more',
    data: { reports: { a: { module: './echo.js', params: { x: 'Zürich' } } } },
    main: (file) => `include: [${file}]`,
  },
  schema: {
    name: 'schema',
    data: { properties: { x: { default: 'Zürich' } } },
    main: (file) => `reports: { a: { module: ./echo.js, schema: ${file} } }`,
  },
};

function yamlOf(data, indent = '') {
  const line = ([key, value]) =>
    `${indent}${key}:${typeof value === 'string' ? ` ${value}\n` : `\n${yamlOf(value, `${indent}  `)}`}`;
  return Object.entries(data).map(line).join('');
}

describe.each(Object.entries(ROLES))('as a %s file', (role, { name, data, main }) => {
  function saved(extension, change) {
    const text = /json/i.test(extension) ? JSON.stringify(data, null, 2) : yamlOf(data);
    const file = `${name}.${extension}`;
    const app = project({ [file]: change(text), ...(main && { 'reports.yml': main(file) }) });
    return { file: app.path(file), params: () => paramsOf(app.open(), 'a') };
  }

  const forms = [
    ['UTF-8 with a byte-order mark', (text) => `\ufeff${text}`],
    ['UTF-16 LE', (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 BE', (text) => utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 without a mark', utf16],
    ['CRLF', (text) => withNote(text).replaceAll('\n', '\r\n')],
    ['CR', (text) => withNote(text).replaceAll('\n', '\r')],
    ['mixed line ends', (text) => text.replace('\n', '\r').replace('\n', '\r\n')],
  ];
  test.each([
    ...forms.flatMap(([form, change]) => [
      [form, 'yaml', change],
      [form, 'json', change],
    ]),
    ['document markers', 'yaml', (text) => `%YAML 1.2\n---\n${text}...\n`],
    ['a closing ---', 'yaml', (text) => `---\n${text}---\n`],
    ['capitals', 'YAML', (text) => text],
    ['comments and trailing commas', 'JSON', (text) => `/* a */ ${text.replaceAll(/\n *}/g, ', // b\n}')}`],
    ['tabs', 'json', (text) => text.replaceAll('  ', '\t')],
  ])('%s in .%s gives the same', async (_, extension, change) => {
    expect(await saved(extension, change).params()).toEqual({ x: 'Zürich' });
  });

  // biome-ignore format: a table
  test.each([
    ['a legacy code page', 'yaml', (text) => Buffer.from(`\n# é\n${text}`, 'latin1'), '2:3', 'not valid UTF-8'],
    ['a legacy code page', 'json', (text) => Buffer.from(`//é\n${text}`, 'latin1'), '1:3', 'not valid UTF-8'],
    ['cut-off UTF-16', 'yaml', () => utf16('\ufeffa: 1').subarray(0, -1), '1:4', 'not valid UTF-16'],
    ['UTF-32', 'yaml', () => Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), '1:1', 'UTF-32'],
    ['tab indentation', 'yaml', (text) => text.replaceAll('  ', '\t'), '2:1', 'a tab is used'],
    ['no-break indentation', 'yaml', (text) => text.replaceAll('  ', '\u00a0\u00a0'), '2:1', 'no-break space'],
    ['a no-break space after a colon', 'yaml', () => 'a:\n  b:\u00a01', '2:5', 'no-break space'],
    ['a no-break space among keys', 'yaml', () => 'a: 1\nb:\u00a01\nc: 1', '2:3', 'no-break space'],
    ['a no-break space after a value', 'yaml', () => 'a: 1\u00a0', '1:5', 'no-break space'],
    ['a no-break space', 'json', () => '{"a":\u00a01}', '1:6', 'no-break space'],
    ['a full-width colon', 'yaml', () => 'a:\n  b：1', '2:4', 'full-width colon'],
    ['a full-width colon after a non-Latin key', 'yaml', () => 'a:\n  年份：1', '2:5', 'full-width colon'],
    ['a full-width colon before a block', 'yaml', () => 'a：\n  b: 1', '1:2', 'full-width colon'],
    ['a full-width colon in braces', 'yaml', () => 'a: { b：1 }', '1:7', 'full-width colon'],
    ['a full-width colon', 'json', () => '{"a"：1}', '1:5', 'full-width colon'],
    ['curly quotes', 'yaml', () => 'a: “1”', '1:4', 'curly quotes'],
    ['a Markdown fence', 'yaml', (text) => `\`\`\`yaml\n${text}\`\`\`\n`, '1:1', 'Markdown code fence'],
    ['a Markdown fence', 'json', (text) => `\`\`\`json\n${text}\n\`\`\`\n`, '1:1', 'Markdown code fence'],
    ['conflict markers', 'yaml', () => 'a:\n<<<<<<< HEAD\n  b: 1\n=======\n  b: 2\n>>>>>>> x\n', '2:1', 'merge-conflict'],
    ['conflict markers', 'json', () => '{\n<<<<<<< HEAD\n"b": 1\n=======\n"b": 2\n>>>>>>> x\n}', '2:1', 'merge-conflict'],
    ['a duplicate key', 'yaml', () => '1: a\nb: 1\n"1": b', '3:1', 'duplicate key "1"; it is also on line 1'],
    ['a duplicate key', 'json', () => '{"a": 1,\n "a": 2}', '2:2', 'duplicate key "a"; it is also on line 1'],
    ['several documents', 'yaml', () => 'a: 1\n---\nb: 1', '2:1', 'a second document'],
    ['several documents', 'json', () => '{}\n{}', '2:1', 'one document'],
    ['an unknown tag', 'yaml', () => 'a: !env HOME', '1:4', 'Unknown tags'],
    ['a tag for code', 'yaml', () => 'a: !!js/function f', '1:4', 'Unknown tags'],
    ['a tag of YAML 1.1', 'yaml', () => 'a: !!set { b }', '1:4', 'Unknown tags'],
    ['an unquoted variable in braces', 'yaml', () => 'a: { b: ${B} }', '1:9', 'needs quotes'],
    ['an unquoted variable in brackets', 'yaml', () => 'a: [\n  x/${B}\n]', '2:5', 'needs quotes'],
    ['an unquoted comma in braces', 'yaml', () => 'a: { b: 1,000 }', '1:11', 'holds a comma'],
    ['no space after a colon in braces', 'yaml', () => 'a: { b:1 }', '1:6', 'Follow a key with ": "'],
    ['an unquoted glob', 'yaml', () => 'a: [*.js]', '1:5', 'starts with "*" needs quotes'],
    ['a missing comma', 'json', () => '{"a": 1\n "b": 2}', '2:2', 'comma expected'],
    ['a leading zero', 'json', () => '{"a": 007}', '1:8', 'cannot start with 0'],
  ])('%s in .%s is named', async (_, extension, change, position, part) => {
    const { file, params } = saved(extension, change);
    const error = await failure(params);
    expectError(error, role === 'schema' ? 'SCHEMA_INVALID' : 'CONFIG_SYNTAX', position, part);
    expect(error.file).toBe(file);
  });

  test.each([
    ['yaml', ''],
    ['yaml', '# later\n'],
    ['json', ' \n'],
  ])('an empty .%s (%j) is named', async (extension, text) => {
    const error = await failure(saved(extension, () => text).params);
    expectError(error, role === 'schema' ? 'SCHEMA_INVALID' : 'CONFIG_INVALID', '1:1', 'the file is empty');
  });
});

describe('values', () => {
  const config = (value, schema) =>
    `reports:\n  a:\n    module: ./echo.js\n    schema: { properties: { x: ${schema} } }\n    params:\n      x: ${value}`;

  test.each([
    ['NO', '{}', 'NO'],
    ['2025-03-04', '{ format: date }', '2025-03-04'],
    ['12:30', '{}', '12:30'],
    ['01234', '{}', '01234'],
    ['01234', '{ type: integer }', 1234],
    ['12345678901234567890', '{ type: string }', '12345678901234567890'],
    ['报告：销售', '{}', '报告：销售'],
    ['10\u00a0000 €', '{}', '10\u00a0000 €'],
    ['"\ufffd"', '{}', '\ufffd'],
    ['{ <<: [{ a: 1, b: 1 }, { b: 2, c: 2 }], a: 3, "<<": 4 }', '{}', { a: 3, b: 1, c: 2, '<<': 4 }],
  ])('%s against %s', async (value, schema, x) => {
    expect(await paramsOf(open(config(value, schema)), 'a')).toEqual({ x });
  });

  test.each([
    ['1.10', '{ type: string }', 'Put quotes around it: "1.10"'],
    ['1.10', '{ enum: ["1.10"] }', 'Put quotes around it: "1.10"'],
    ['"2025"', '{ type: integer }', 'Remove the quotes'],
    ['"01234"', '{ type: integer }', 'Remove the quotes'],
    ['yes', '{ type: boolean }', 'Write true'],
    ['Off', '{ type: boolean }', 'Write false'],
    ['04/03/2025', '{ format: date }', 'YYYY-MM-DD'],
    ['20250304', '{ type: string, format: date }', 'YYYY-MM-DD'],
    ['12345678901234567890', '{ type: integer }', 'too large to hold exactly'],
  ])('%s against %s is refused', async (value, schema, part) => {
    expectError(await failure(paramsOf(open(config(value, schema)), 'a')), 'PARAMS_INVALID', '6:10', part);
  });

  test('a %YAML 1.1 directive does not bring back NO as false', async () => {
    expect(await paramsOf(open(`%YAML 1.1\n---\n${config('NO', '{}')}`), 'a')).toEqual({ x: 'NO' });
  });

  test('a large integer in JSON is not rounded', async () => {
    const app = project({
      '.reportsrc': '// JSON\n{"reports": {"a": {"module": "echo", "params": {"x": 12345678901234567890}}}}',
    });
    expect(await paramsOf(app.open(), 'a')).toEqual({ x: '12345678901234567890' });
  });
});

describe('structure and names', () => {
  test('empty sections', async () => {
    expect((await open('reports:\nservices:\ninclude:\ndiscover:\n')).keys()).toEqual([]);
    expect(
      await paramsOf(open('reports:\n  a:\n    module: ./echo.js\n    params:\n    inject:\n'), 'a'),
    ).toEqual({});
  });

  test('keys are kept as typed', async () => {
    const keys = ['2024', '007', '1.10', '0x1F', 'true', 'null'];
    expect((await open(`reports:\n${keys.map((key) => `  ${key}: ./echo.js\n`).join('')}`)).keys()).toEqual(
      keys,
    );
  });

  test('one anchor merged into 900 entries', async () => {
    const entries = Array.from({ length: 900 }, (_, n) => `  r${n}: { <<: *common, params: { n: ${n} } }\n`);
    const locator = await open(`x-common: &common { module: ./echo.js }\nreports:\n${entries.join('')}`);
    expect([locator.keys().length, await paramsOf(locator, 'r899')]).toEqual([900, { n: 899 }]);
  });

  test.each(['with space', 'a#b', '100%', 'a%20b', '[2025]', '(old) {x}', 'отчёты 報告'])(
    'a folder and files named %s',
    async (name) => {
      const report = (id) => `import { Report } from 'report-locator'; import './${'helper.js'}';
      export class ${id} extends Report { generate() {} }`;
      const app = project(
        {
          'reports.json': {
            include: [`${name}/${name}.yaml`],
            discover: [`${name}/*.ts`, `\${configDir}/${name}/*.mjs`],
          },
          [`${name}/${name}.yaml`]: { reports: { a: { module: `./${name}.js`, schema: `${name}.json` } } },
          [`${name}/${name}.json`]: { $ref: `${encodeURIComponent(name)}.2.json` },
          [`${name}/${name}.2.json`]: { properties: { x: { default: 1 } } },
          [`${name}/${name}.js`]: ECHO,
          [`${name}/${name}.ts`]: report('Typed'),
          [`${name}/${name}.mjs`]: report('Plain'),
          [`${name}/helper.js`]: '',
        },
        { folder: name },
      );
      const locator = await app.open();
      expect([await locator.check(), locator.keys(), await paramsOf(locator, 'a')]).toEqual([
        [],
        ['Typed', 'Plain', 'a'],
        { x: 1 },
      ]);
    },
  );

  test.each([
    ['a field', 'reports: { sales: { Module: ./echo.js } }', 'Did you mean "module"?'],
    ['yes for a flag', 'reports: { sales: { module: ./echo.js, factory: yes } }', 'Write true'],
    ['a key', 'reports: { SALES: ./echo.js }', 'Did you mean "SALES"?'],
    ['an export', 'reports: { sales: { module: ./Dir/m.js, export: sales } }', 'Did you mean "Sales"?'],
    ['a module', 'reports: { sales: ./dir/M }', 'Did you mean "./Dir/m.js"?'],
    ['an included file', 'include: [more.YAML]', 'More.yaml"?'],
    ['a schema file', 'reports: { sales: { module: ./echo.js, schema: MORE.yaml } }', 'More.yaml"?'],
  ])('the wrong letter case: %s', async (_, yaml, part) => {
    const locator = open(yaml, { 'Dir/m.js': 'export class Sales {}', 'More.yaml': '{}' });
    expect((await failure(paramsOf(locator, 'sales'))).message).toContain(part);
  });

  test('the wrong letter case: the config itself', async () => {
    expectError(
      await failure(project({ 'Reports.yaml': 'reports:' }).open()),
      'CONFIG_NOT_FOUND',
      undefined,
      'to "reports.yaml"',
    );
  });
});
