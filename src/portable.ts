// The main entry on hosts without Node. It is a separate file because bundlers fail on `node:` imports, even
// in code that they drop.

import { createError } from './errors/problem.js';

export { Report } from './core/report.js';
export { render, workbook } from './core/running.js';
export { LocatorError } from './errors/locator-error.js';

export async function createLocator(): Promise<never> {
  const advice = 'Run "report-locator build", and import createLocator from the module that it writes.';
  throw createError('CONFIG_NOT_FOUND', `this host cannot read a config. ${advice}`);
}
