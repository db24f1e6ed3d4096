/** Node prints it once to stderr, and the app can listen with `process.on('warning')`. */
export function warn(message: string): void {
  process.emitWarning(message, 'ReportLocatorWarning');
}
