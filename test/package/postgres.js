// Starts a PostgreSQL server of the tests' own, on a free port of the loopback interface.

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const DEBIAN_FOLDER = '/usr/lib/postgresql';

function findBinFolder() {
  const debian = existsSync(DEBIAN_FOLDER)
    ? readdirSync(DEBIAN_FOLDER).map((v) => join(DEBIAN_FOLDER, v, 'bin'))
    : [];
  const found = [...debian, ...process.env.PATH.split(delimiter)].find((dir) =>
    existsSync(join(dir, 'initdb')),
  );
  if (!found)
    throw new Error("These tests need PostgreSQL. Install Debian's postgresql, or put initdb on the PATH.");
  return found;
}

export async function findFreePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Returns the URL of the server, without a database, and a function that stops it. */
export async function startPostgres() {
  const bin = findBinFolder();
  const dir = mkdtempSync(join(tmpdir(), 'report-locator-postgres-'));
  // PostgreSQL refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  if (user.uid) chownSync(dir, user.uid, user.gid);
  const run = (program, ...args) =>
    execFileSync(join(bin, program), ['-D', 'data', ...args], { cwd: dir, ...user });

  const port = await findFreePort();
  run('initdb', '--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-locale', '--no-sync');
  run('pg_ctl', '-w', '-l', 'log', '-o', `-p ${port} -h 127.0.0.1 -k ${dir} -c fsync=off`, 'start');
  const stop = () => {
    run('pg_ctl', '-m', 'immediate', 'stop');
    rmSync(dir, { recursive: true });
  };
  return { url: `postgres://postgres@127.0.0.1:${port}`, stop };
}
