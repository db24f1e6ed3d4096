// Follows a page of the manual in one shell, as a reader would.
//
// A block whose first line is a comment with a path is that file. A `diff` block replaces one line of reports.yaml. An
// `sh` block must succeed. In a `console` block, each `$` line is run, and the lines after it are what it must print.
import { exec } from '../support/project.js';

const BLOCK = /^```(\w+)\n(.*?)^```/gms;

function toShell([, language, code]) {
  if (language === 'sh') return `set -e; {\n${code}} > "$LOG" 2>&1; set +e`;
  if (language === 'diff') return code.replace(/^-(.*)\n\+(.*)\n/, "sed -i 's/$1/$2/' reports.yaml");
  if (language === 'console') {
    const commands = code.split('\n').filter((line) => line.startsWith('$ '));
    return [...commands.map((line) => `cat <<'END'\n${line}\nEND\n${line.slice(2)}`), 'echo @@'].join('\n');
  }
  const [heading, file] = /^(?:#|\/\/) (\S+)\n/.exec(code) ?? [];
  return file
    ? `mkdir -p "$(dirname ${file})"; cat > ${file} <<'END'\n${file.endsWith('.json') ? code.slice(heading.length) : code}END`
    : '';
}

/**
 * Returns the `console` blocks as the page has them and as they came out. `replacements` maps what the reader has to
 * adapt, such as a port, to the value for this run.
 */
export async function followPage(text, { cwd, env, replacements = {} }) {
  const swap = (from, to) => (original) =>
    Object.entries(replacements).reduce((all, pair) => all.replaceAll(pair[from], pair[to]), original);
  const blocks = [...text.matchAll(BLOCK)];
  const start =
    'exec 2>&1; LOG=$(mktemp); trap \'[ $? = 0 ] || cat "$LOG" >&3; rm "$LOG"; kill $(jobs -p) 2> /dev/null\' EXIT; exec 3>&1';
  const script = swap(0, 1)([start, ...blocks.map(toShell)].join('\n'));
  const { stdout } = await exec('bash', ['-c', script], {
    cwd,
    env: { NO_COLOR: '1', NODE_ENV: undefined, ...env },
    timeout: 280_000,
  });
  return {
    printed: blocks.flatMap(([, language, code]) => (language === 'console' ? code : [])),
    actual: swap(1, 0)(stdout).split('@@\n').filter(Boolean),
  };
}
