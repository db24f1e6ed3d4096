import { lstatSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findConfig } from '../../config/find.js';
import { findInstalled, statIfExists } from '../../system/disk.js';
import { shortPath, toSpecifier } from '../../system/paths.js';
import { writeText } from '../save.js';
import { type CommonFlags, readLocatorOptions } from '../session.js';
import { CliError, printMessage } from '../terminal.js';
import { schemaCommand } from './schema.js';

const CONFIG_SCHEMA_PATH = 'report-locator/config/reports.schema.json';

const TYPESCRIPT_STARTER = `export class Hello {
  readonly params: { name: string };

  constructor(params: { name: string }) {
    this.params = params;
  }

  generate() {
    return [{ greeting: \`Hello, \${this.params.name}!\` }];
  }
}
`;

const JAVASCRIPT_STARTER = TYPESCRIPT_STARTER.replace(/ {2}readonly.*\n\n|: \{ name: string \}/g, '');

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

async function writeAndReport(file: string, text: string): Promise<void> {
  await writeText(file, text);
  await printMessage(`Wrote ${shortPath(file)}`);
}

export async function initCommand(flags: CommonFlags): Promise<void> {
  const { config: named } = await readLocatorOptions(flags);
  const config =
    flags.config ??
    (named instanceof URL ? fileURLToPath(named) : typeof named === 'string' ? named : undefined);
  const cwd = process.cwd();
  const file = resolve(config ?? 'reports.yaml');
  // `.mts` and `.mjs` are ES modules whatever the `type` in package.json says.
  const typescript = Boolean(statIfExists(join(cwd, 'tsconfig.json')));
  const report = join(cwd, 'reports', typescript ? 'hello.mts' : 'hello.mjs');

  // A new reports.yaml would also hide a config that lies further along the search.
  const found = config === undefined ? await findConfig(cwd).catch(() => undefined) : undefined;
  const taken =
    found ??
    [file, report].find(
      (path) => statIfExists(dirname(path))?.isDirectory() && lstatSync(path, { throwIfNoEntry: false }),
    );
  if (taken) throw new CliError(`${shortPath(taken)} exists already, and init overwrites nothing.`);

  const dir = dirname(file);
  await writeAndReport(report, typescript ? TYPESCRIPT_STARTER : JAVASCRIPT_STARTER);
  const own = join(dir, 'reports.schema.json');
  const isTaken = Boolean(statIfExists(own));
  // If that name is taken, the general schema has to do. A workspace may have hoisted the package to a folder above.
  const general = findInstalled(CONFIG_SCHEMA_PATH, cwd) ?? join(cwd, 'node_modules', CONFIG_SCHEMA_PATH);
  await writeAndReport(
    file,
    starterConfig(file, toSpecifier(report, dir), toSpecifier(isTaken ? general : own, dir)),
  );
  if (!isTaken) await schemaCommand({ ...flags, config: file });
  await printMessage(
    `Try: npx report-locator run hello -p name=you${config === undefined ? '' : ` -c ${config}`}`,
  );
}
