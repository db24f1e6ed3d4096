// Writes src/generated/: the version, and validators for the schemas that are known at build time.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import standalone from 'ajv/dist/standalone/index.js';
import { globSync } from 'tinyglobby';

const options = { allErrors: true, strict: false, code: { source: true, esm: true } };
const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const write = (name, lines) => writeFileSync(`src/generated/${name}.ts`, `${lines.join('\n')}\n`);

function writeValidator(name, ajv, validate) {
  const code = standalone(ajv, validate)
    .replace(
      /export const validate = (\w+);export default \w+;/,
      'export const validate: ValidateFunction = $1;',
    )
    .replaceAll('require("ajv/dist/runtime/equal").default', '(equal.default ?? equal)');
  if (!code.includes('ValidateFunction')) throw new Error(`ajv exports the ${name} validator in a new way`);
  if (code.includes('require('))
    throw new Error(`The ${name} validator needs a runtime helper it cannot import`);
  write(name, [
    '// @ts-nocheck',
    "import type { ValidateFunction } from 'ajv';",
    code.includes('equal.default') ? "import equal from 'ajv/dist/runtime/equal.js';" : '',
    code,
  ]);
}

export function generate() {
  rmSync('src/generated', { recursive: true, force: true });

  // Installs from git share a version number, so the cache key also covers the source.
  const digest = createHash('sha256');
  for (const file of globSync('src/**/*.ts').sort()) digest.update(readFileSync(file));
  const { version } = readJson('package.json');
  mkdirSync('src/generated');
  write('version', [
    `export const VERSION = '${version}';`,
    `export const BUILD = '${version}+${digest.digest('hex').slice(0, 12)}';`,
  ]);

  // `unicode: false` drops a runtime helper; it makes no difference to `minLength: 1`.
  const shape = new Ajv({ ...options, verbose: true, unicode: false, logger: false });
  writeValidator('config-shape', shape, shape.compile(readJson('config/reports.schema.json')));

  for (const [name, Dialect] of Object.entries({
    'meta-07': Ajv,
    'meta-2019': Ajv2019,
    'meta-2020': Ajv2020,
  })) {
    const ajv = new Dialect({ ...options, validateFormats: false });
    writeValidator(name, ajv, ajv.getSchema(ajv.defaultMeta()));
  }
}
