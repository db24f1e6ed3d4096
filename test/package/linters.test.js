// Generated files pass the strictest common settings, with no entry for them in the user's config.
import { expect, test } from 'vitest';
import { host, ourVersion } from './install.js';

const STRICT =
  `strict isolatedDeclarations declaration verbatimModuleSyntax erasableSyntaxOnly noUnusedLocals noUnusedParameters
  exactOptionalPropertyTypes noUncheckedIndexedAccess noPropertyAccessFromIndexSignature noImplicitReturns`.split(
    /\s+/,
  );

const app = host(
  ['typescript@5', 'eslint@9', '@eslint/js@9', 'typescript-eslint@8', ourVersion('@biomejs/biome')],
  {
    'tsconfig.json': {
      compilerOptions: {
        ...Object.fromEntries(STRICT.map((name) => [name, true])),
        module: 'nodenext',
        target: 'es2022',
        outDir: 'out',
      },
      include: ['src'],
    },
    'eslint.config.js': `import js from '@eslint/js'; import ts from 'typescript-eslint';
    export default [js.configs.recommended, ...ts.configs.strict, ...ts.configs.stylistic];`,
    'plain.config.js': 'import js from "@eslint/js"; export default [js.configs.recommended];',
    'reports.yaml': `services: { clock: { module: "node:events", export: EventEmitter } }
reports:
  typed: { module: ./src/sales.ts, params: { year: 1 }, schema: { properties: { day: { format: date }, n: { default: 1 } } } }
  packaged: { module: "node:events", export: EventEmitter }`,
    'src/sales.ts': 'export class Sales { generate(): number { return 1; } }',
  },
);

test('tsc, ESLint and Biome have nothing to say', async () => {
  await app.run(`for file in a.ts b.mjs c.cjs; do report-locator build -o src/made/\${file%.*}.gen.\${file#*.}; done
    report-locator types -o src/made/declared.d.ts; report-locator types -o src/made/emitted.ts`);
  expect(await app.run('tsc')).toBe('');
  expect(
    await app.run('eslint --max-warnings 0 src/made; eslint -c plain.config.js --max-warnings 0 src/made'),
  ).toBe('');
  expect(await app.run('biome ci --colors=off --error-on-warnings src/made 2>&1')).toMatch(
    /^Checked \d+ files in \w+\. No fixes applied\.\n$/,
  );
});
