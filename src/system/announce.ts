// Tells whoever restarts this process which files it depends on.
//
// `node --watch` follows only what Node itself loads. Its loaders report each file to the watching process, in a message
// that is not documented, and we send the same. test/package/node-watch.test.js tries it on each version of Node.

function tellNodeWatch(file: string): void {
  const runsUnderNodeWatch = process.env.WATCH_REPORT_DEPENDENCIES && process.connected;
  // Each file gets its own message, because Node drops the rest of a list after a file that is missing.
  if (runsUnderNodeWatch) process.send?.({ 'watch:require': [file] }, () => undefined);
}

let listener = tellNodeWatch;

export function announceFile(file: string): void {
  listener(file);
}

/** The CLI's own `--watch` takes the place of Node's. */
export function redirectAnnouncements(to: (file: string) => void): void {
  listener = to;
}
