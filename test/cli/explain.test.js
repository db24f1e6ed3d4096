import { expect, test } from 'vitest';
import { classFiles, project } from '../support/project.js';

const FILES = {
  ...classFiles('general', 'acme', 'old'),
  'base.yaml': 'reports:\n  base: { abstract: true, module: ./old.js, params: { year: 2023 } }',
  'reports.yaml': `include: [base.yaml]
variantBy: tenant
services:
  db: { module: ./old.js, params: { url: "\${PATH}" }, dispose: generate }
reports:
  base: { params: { year: 2024 } }
  tax.\${matrix.state}:
    extends: base
    matrix: { state: [CA] }
    module: ["./\${matrix.state}.js", ./general.js, ./old.js]
    params: { year: 2025 }
  tax.CA: { extends: base, params: { year: 2026 } }
variants:
  acme:
    tax.CA: { module: ./acme.js, params: { year: 2027 } }`,
};

async function explain(...args) {
  const { stdout } = await project(FILES).sharedCli('explain', ...args);
  return stdout
    .split('\n')
    .filter((line) => line && !/^(?:-|name )/.test(line))
    .map((line) => line.replace(/(?<=\S) {2,}/g, ' | '));
}

test('explain shows what the module and each param replaced, through include, extends, a matrix and a variant', async () => {
  expect(await explain('tax.CA', '--context', '{ "tenant": "acme" }')).toEqual([
    'tax.CA (variant "acme")',
    'Entry',
    'module | "./acme.js" | reports.yaml:15:15',
    '  replaces | ["./CA.js","./general.js","./old.js"] | reports.yaml:10:5',
    '  replaces | "./old.js" | base.yaml:2:27',
    'export | "default"',
    'extends | "base" | reports.yaml:12:13',
    'Params',
    'year | 2027 | reports.yaml:15:44',
    '  replaces | 2026 | reports.yaml:12:38',
    '  replaces | 2024 | reports.yaml:6:21',
    '  replaces | 2023 | base.yaml:2:55',
    '  replaces | 2025 | reports.yaml:11:15',
  ]);
});

test('explain shows the module that was taken, and those that were passed over', async () => {
  const app = project({
    ...FILES,
    'reports.yaml': FILES['reports.yaml'].replace('tax.CA: { extends: base,', 'tax.CA: {'),
  });
  expect((await app.sharedCli('explain', 'tax.CA')).stdout).toMatch(
    /^module +"\.\/general\.js" +reports\.yaml:10:38\n {2}not found +"\.\/CA\.js" .*\n {2}not needed +"\.\/old\.js" .*\n {2}replaces +"\.\/old\.js" +base\.yaml/m,
  );
});

test('explain takes the key of a service, and gives the variant in JSON', async () => {
  expect(await explain('db')).toEqual(
    expect.arrayContaining(['db (service)', 'url | "${PATH}" | reports.yaml:4:37']),
  );
  expect(await explain('tax.CA', '--json', '--context', '{ "tenant": "acme" }')).toContain(
    '  "variant": "acme"',
  );
});

test('explain says so if the context leads to the standard report', async () => {
  const [heading] = await explain('tax.CA', '--context', '{ "tenant": "acne" }');
  expect(heading).toBe('tax.CA (standard, not changed for "acne")');
});
