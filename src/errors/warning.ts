/**
 * Reports something that is allowed but probably not meant. Node prints the warning to stderr, and the app can listen
 * for it with `process.on('warning')`. Any other host gets it on the console.
 */
export function emitWarning(message: string): void {
  try {
    Reflect.get(globalThis, 'process').emitWarning(message, 'ReportLocatorWarning');
  } catch {
    console.warn(message);
  }
}
