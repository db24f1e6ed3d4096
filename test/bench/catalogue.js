// The workload that every contender gets: the same keys, classes and params.
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const SCHEMA = {
  type: 'object',
  properties: {
    year: { type: 'integer' },
    state: { type: 'string' },
    style: { enum: ['portrait', 'landscape'] },
    draft: { type: 'boolean' },
  },
  required: ['year', 'state'],
  additionalProperties: false,
};

const flow = (value) => JSON.stringify(value).replaceAll('"', '').replace(/[:,]/g, '$& ');

/** `count` entries, which take turns among `classes` modules. */
export function entries(count, classes) {
  return Array.from({ length: count }, (_, i) => ({
    key: `report${i}`,
    module: `./reports/report${i % classes}.cjs`,
    params: {
      year: 2000 + (i % 25),
      state: `S${i % 50}`,
      style: i % 2 ? 'portrait' : 'landscape',
      draft: false,
    },
  }));
}

/**
 * Writes a project. Each of our entries is written out in full, with its own inline copy of the schema.
 * With `distinct`, no two of those are the same, so that they cannot share a validator.
 */
export function writeProject(dir, count, classes, distinct) {
  const write = (name, text) => writeFileSync(join(dir, name), text);
  mkdirSync(join(dir, 'reports'), { recursive: true });
  write('package.json', '{}');
  for (let i = 0; i < classes; i++) {
    write(
      `reports/report${i}.cjs`,
      `module.exports = class Report${i} { constructor(params) { this.params = params; } };`,
    );
  }
  const all = entries(count, classes);
  const schemaOf = (i) =>
    distinct
      ? { ...SCHEMA, properties: { ...SCHEMA.properties, year: { type: 'integer', minimum: i } } }
      : SCHEMA;
  const ours = ({ key, module, params }, i) =>
    `  ${key}:\n    module: ${module}\n    params: ${flow(params)}\n    schema: ${flow(schemaOf(i))}\n`;
  const theirs = ({ key, module }) =>
    `  ${key}:\n    class: ${module}\n    shared: false\n    arguments: ['%${key}%']\n`;
  const parameters = all.map(({ key, params }) => `  ${key}: ${flow(params)}\n`).join('');
  write('reports.yaml', `reports:\n${all.map(ours).join('')}`);
  write('services.yaml', `parameters:\n${parameters}services:\n${all.map(theirs).join('')}`);
}

/** The keys that a tenant overrides, of 900. */
export const listOverridden = (tenant) => [0, 1, 2].map((n) => `report${(tenant * 3 + n) % 900}`);

/** Gives each tenant of a project of 900 entries three overrides: one of a module, and two of a param. */
export function addVariants(dir, tenants) {
  const variants = Array.from({ length: tenants }, (_, tenant) => {
    const [first, second, third] = listOverridden(tenant);
    return `  t${tenant}:
    ${first}: ./reports/report${(tenant * 3 + 1) % 900}.cjs
    ${second}: { params: { state: T${tenant} } }
    ${third}: { params: { draft: true } }\n`;
  });
  appendFileSync(join(dir, 'reports.yaml'), `variantBy: tenant\nvariants:\n${variants.join('')}`);
  return dir;
}

/** An app of one report, with a `date` format and CSV output. */
export const SMALLEST = {
  'package.json': '{ "type": "module" }',
  'reports.yaml':
    'reports: { day: { module: ./day.js, schema: { properties: { day: { type: string, format: date } } } } }',
  'day.js': `import { Report } from 'report-locator';
    export class Day extends Report { generate() { return [this.params]; } }`,
  'main.js': `import { createLocator } from './reports.gen.mjs';
    console.log(await (await createLocator()).display('day', { day: '2025-03-04' }, { format: 'csv' }));`,
};

/** One TypeScript report that imports 20 helper files, and a program that runs it. */
export function writeTypeScriptProject(dir) {
  const write = (name, text) => writeFileSync(join(dir, name), text);
  const numbers = [...Array(20).keys()];
  write('package.json', '{ "type": "module" }');
  write('tsconfig.json', '{ "compilerOptions": { "module": "nodenext", "strict": true } }');
  write('reports.yaml', 'reports: { sum: ./report.ts }');
  for (const n of numbers) {
    write(
      `helper${n}.ts`,
      `interface Row { n: number }\nexport const add${n} = ({ n }: Row): Row => ({ n: n + ${n} });`,
    );
  }
  const imports = numbers.map((n) => `import { add${n} } from './helper${n}.js';\n`).join('');
  const steps = numbers.map((n) => `add${n}`).join(', ');
  write(
    'report.ts',
    `${imports}export class Sum { generate() { return [${steps}].reduce((row, add) => add(row), { n: 0 }); } }`,
  );
  write(
    'main.js',
    `import { createLocator } from 'report-locator';
    if ((await (await createLocator()).generate('sum')).n !== 190) throw new Error('wrong sum');`,
  );
}

/** `count` TypeScript reports, each with two params, an injected service and an input. */
export function writeTypedProject(dir, count) {
  const write = (name, text) => writeFileSync(join(dir, name), text);
  const numbers = [...Array(count).keys()];
  write('package.json', '{ "type": "module" }');
  write(
    'tsconfig.json',
    '{ "compilerOptions": { "module": "nodenext", "strict": true, "noEmit": true, "skipLibCheck": true } }',
  );
  write('db.ts', 'export class Db { orders() { return [{ total: 1 }]; } }');
  for (const n of numbers) {
    write(
      `report${n}.ts`,
      `import type { Db } from './db.js';
      export class Report${n} {
        constructor(readonly params: { year: number; state: string; db: Db }) {}
        generate(orders: { total: number }[]) { return orders; }
      }`,
    );
  }
  const entry = (n) =>
    `  r${n}: { module: ./report${n}.ts, params: { year: ${n}, state: S }, inject: { db: db }, input: { service: db, method: orders } }\n`;
  write('reports.yaml', `services: { db: ./db.ts }\nreports:\n${numbers.map(entry).join('')}`);
}
