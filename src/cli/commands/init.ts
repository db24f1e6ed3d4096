import { lstatSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { installedAt, look } from '../../load/read/disk.js';
import { findConfig } from '../../load/read/find.js';
import { shortPath, specifierOf } from '../../load/read/paths.js';
import { Failure } from '../failure.js';
import { type CommonFlags, optionsOf } from '../open.js';
import { save } from '../save.js';
import { tell } from '../terminal.js';

const SCHEMA = 'report-locator/config/reports.schema.json';

const TYPESCRIPT = `export class Hello {
  readonly params: { name: string };

  constructor(params: { name: string }) {
    this.params = params;
  }

  generate() {
    return [{ greeting: \`Hello, \${this.params.name}!\` }];
  }
}
`;

const JAVASCRIPT = TYPESCRIPT.replace(/ {2}readonly.*\n\n|: \{ name: string \}/g, '');

function starterConfig(file: string, module: string, schema: string): string {
  if (/\.json$/i.test(file)) {
    const properties = { name: { type: 'string' } };
    const rules = { type: 'object', properties, additionalProperties: false };
    const hello = { description: 'A first report', module, params: { name: 'world' }, schema: rules };
    return JSON.stringify({ $schema: schema, reports: { hello } }, null, 2);
  }
  return `# yaml-language-server: $schema=${schema}
reports:
  hello:
    description: A first report
    module: ${/^[\w./-]+$/.test(module) ? module : JSON.stringify(module)}
    params: { name: world }
    schema:
      type: object
      properties:
        name: { type: string }
      additionalProperties: false
`;
}

export async function init(flags: CommonFlags): Promise<void> {
  const { config: named } = await optionsOf(flags);
  const config =
    flags.config ??
    (named instanceof URL ? fileURLToPath(named) : typeof named === 'string' ? named : undefined);
  const cwd = process.cwd();
  const file = resolve(config ?? 'reports.yaml');
  // `.mts` and `.mjs` are ES modules whatever the `type` in package.json says.
  const typescript = Boolean(look(join(cwd, 'tsconfig.json')));
  const report = join(cwd, 'reports', typescript ? 'hello.mts' : 'hello.mjs');

  // A new reports.yaml would also hide a config that lies further along the search.
  const found = config === undefined ? await findConfig(cwd).catch(() => undefined) : undefined;
  const taken =
    found ??
    [file, report].find(
      (path) => look(dirname(path))?.isDirectory() && lstatSync(path, { throwIfNoEntry: false }),
    );
  if (taken) throw new Failure(`${shortPath(taken)} exists already, and init overwrites nothing.`);

  const dir = dirname(file);
  await save(report, typescript ? TYPESCRIPT : JAVASCRIPT);
  // A workspace may have hoisted the package to a folder above.
  const schema = installedAt(SCHEMA, cwd) ?? join(cwd, 'node_modules', SCHEMA);
  await save(file, starterConfig(file, specifierOf(report, dir), specifierOf(schema, dir)));
  await tell(`Try: npx report-locator run hello -p name=you${config === undefined ? '' : ` -c ${config}`}`);
}
