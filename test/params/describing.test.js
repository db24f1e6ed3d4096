import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';

test("each of describe's schemas stands alone", async () => {
  const app = project({
    'reports.yaml':
      'reports: { a: { module: a.js, schema: { properties: { range: { $ref: "s/range.yaml" } } } } }',
    's/range.yaml': 'properties: { to: { $ref: "../defs.json#/year" }, next: { $ref: "#" } }',
    'defs.json': { year: { type: 'integer' } },
    'a.js': 'export class A { static schema = { properties: { year: { $ref: "defs.json#/year" } } } }',
  });
  const { schemas } = await (await app.open()).describe('a');
  const ajv = new Ajv2020({ strictTypes: false });
  const wrong = { year: 'x', range: { next: { to: 'x' } } };
  expect(
    schemas.flatMap((schema) => [
      ajv.validate(schema, { year: 1, range: { to: 1 } }),
      ajv.validate(schema, wrong),
    ]),
  ).toEqual([true, false, true, false]);
  expect(JSON.stringify(schemas)).not.toMatch(/file:|report-locator-/);
});
