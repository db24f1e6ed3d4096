// Times a completion in yaml-language-server, with the general schema and with a project's own: node editor.js
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startLanguageServer } from '../support/language-server.js';
import { writeProject } from './catalogue.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const ROUNDS = 7;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** `text` has the cursor among an entry's params. The two servers take turns, after a round that is not recorded. */
async function compare(name, text, expected, ownSchema) {
  const schemas = [join(ROOT, 'config/reports.schema.json'), ownSchema];
  const servers = await Promise.all(schemas.map((file) => startLanguageServer(file)));
  const files = await Promise.all(servers.map((server) => server.open(text)));
  const times = files.map(() => ({ 'after a keystroke': [], 'once more': [] }));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, file] of files.entries()) {
      const checked = file.touch();
      // The first completion has to parse the file, and the second does not.
      for (const list of Object.values(times[index])) {
        const start = performance.now();
        const labels = await file.complete();
        if (round > 0) list.push(performance.now() - start);
        if (index === 1 && !labels.includes(expected)) throw new Error(`${expected} is not among ${labels}`);
        await checked;
      }
    }
  }
  for (const server of servers) server.stop();
  for (const when of Object.keys(times[0])) {
    const [general, own] = times.map((lists) => median(lists[when]));
    console.log(
      `  ${name}, ${when}: general ${general.toFixed(0)} ms, own ${own.toFixed(0)} ms, ratio ${(own / general).toFixed(2)}`,
    );
  }
}

console.log('A completion among 900 entries; the target is a ratio of at most 2');
for (const [name, classes, distinct] of [
  ['one class and one schema', 1, false],
  ['a class and a schema each', 900, true],
]) {
  const cwd = mkdtempSync(join(tmpdir(), 'report-locator-bench-'));
  try {
    writeProject(cwd, 900, classes, distinct);
    execFileSync(process.execPath, [join(ROOT, 'dist/bin.js'), 'schema'], { cwd, stdio: 'pipe' });
    const schema = join(cwd, 'reports.schema.json');
    const config = readFileSync(join(cwd, 'reports.yaml'), 'utf8');
    const params = '    params:\n      year: 2025\n      ‸';
    console.log(`${name} (a file of ${Math.round(statSync(schema).size / 1024)} KiB)`);
    await compare('a name in a known entry', config.replace(/ {4}params: .*/, params), 'style', schema);
    const entry = `  new:\n    module: ./reports/report0.cjs\n${params.replace('‸', 'style: p‸')}\n`;
    await compare('a value in a new entry', config + entry, 'portrait', schema);
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
