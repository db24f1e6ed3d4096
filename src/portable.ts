// What `report-locator` is on a host without Node. A bundler stumbles over `node:` imports even in code it drops.
import { fault } from './errors/fault.js';

export { LocatorError } from './errors/locator-error.js';
export { render } from './output/render.js';
export { Report } from './runtime/report.js';

export async function createLocator(): Promise<never> {
  const advice = 'Run "report-locator build", and import createLocator from the module that it writes.';
  throw fault('CONFIG_NOT_FOUND', `this host cannot read a config. ${advice}`);
}
