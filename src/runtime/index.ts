// `report-locator/runtime`: all that a generated module imports. Apps import that module instead.
export { fromBuilt } from './built.js';
export type { ReportOf } from './inference.js';
export type { BuiltLocator, BuiltLocatorOptions, ReportTypes } from './types.js';
