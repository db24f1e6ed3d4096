// One small app for every host. `tryAll` says what it sees, which must be `EXPECTED` everywhere.
export const APP = {
  'reports.yaml': `services: { orders: ./src/orders.ts }
reports:
  sales:
    module: ./src/sales.ts
    input: { service: orders, method: since }
    params: { unit: "\${UNIT:-kg}" }
    schema:
      properties: { from: { type: string, format: date, formatMinimum: "2020-01-01", default: "2025-01-01" } }
  # So many that a build puts the reports' entries, and their imports, into its chunks.
  more\${matrix.n}: { extends: sales, matrix: { n: [${Array.from({ length: 100 }, (_, i) => i)}] } }`,
  'src/state.ts': "export const state = { tenant: 'unset' };",
  'src/orders.ts': 'export class Orders { since({ from }: { from: string }) { return [from]; } }',
  'src/sales.ts': `import { Report } from 'report-locator';
    import { state } from './state';
    export class Sales extends Report<{ from: string; unit: string }, string[]> {
      static schema = { properties: { unit: { enum: ['kg', 't'] } } };
      generate(days: string[]) { return days.map((day) => ({ day, tenant: state.tenant, unit: this.params.unit })); }
    }`,
  'src/try.ts': `import { LocatorError } from 'report-locator';
    import { Sales } from './sales';
    import { state } from './state';
    export async function tryAll(locator: any): Promise<string> {
      state.tenant = 'acme';
      const error = await locator.createReport('sales', { from: '2019-02-28' }).catch((caught: unknown) => caught);
      const shown = ['table', 'csv', 'html', 'json'].map((format) => locator.display('sales', {}, { format }));
      const { body, fileName } = await locator.download('sales', {}, { format: 'xlsx' });
      const zip = await new Response(body).text();
      return JSON.stringify({
        sameClass: (await locator.createReport('sales')) instanceof Sales,
        error: [error instanceof LocatorError, error.name, error.code, error.issues[0].path],
        shown: (await Promise.all(shown)).map((text: string) => text.includes('acme')),
        streamed: await new Response(await locator.stream('sales', { unit: 't' }, { format: 'csv' })).text(),
        // The list of a zip's files is at its end, so the sheet is named twice only in a whole workbook.
        workbook: [fileName, zip.slice(0, 2), zip.split('xl/worksheets/sheet1.xml').length - 1],
      });
    }`,
  'tsconfig.json': {
    compilerOptions: { target: 'es2022', module: 'preserve', strict: true, noEmit: true, types: [] },
  },
};

export const EXPECTED = JSON.stringify({
  sameClass: true,
  error: [true, 'LocatorError', 'PARAMS_INVALID', 'from'],
  shown: [true, true, true, true],
  streamed: 'day,tenant,unit\n2025-01-01,acme,t',
  workbook: ['sales.xlsx', 'PK', 2],
});

/** The start of a module in src/ that has a `result()`, from the built catalogue. */
export const BUILT = `import { createLocator } from '../reports.gen';
  import { tryAll } from './try';
  export const result = async () => tryAll(await createLocator());`;

/** The same from the config, with `options`. */
export const loaded = (options = '') => `import { createLocator } from 'report-locator';
  import { tryAll } from './try';
  export const result = async () => tryAll(await createLocator(${options}));`;

export const MODULES = `{ modules: {
  './src/orders.ts': () => import('./orders'),
  './src/sales.ts': () => import('./sales'),
} }`;
