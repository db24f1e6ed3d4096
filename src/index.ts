export type { Config, ReportConfig, ServiceConfig } from './config/types.js';
export type { ReportOf } from './core/inference.js';
export { Report } from './core/report.js';
export { render, workbook } from './core/running.js';
export type {
  BuiltLocator,
  BuiltLocatorOptions,
  CreateOptions,
  Description,
  DisplayOptions,
  GenerateOptions,
  JsonSchema,
} from './core/types.js';
export { type ErrorCode, type Issue, LocatorError } from './errors/locator-error.js';
export type { LocatorOptions } from './loaded/options.js';
export { createLocator } from './node/create-locator.js';
export type { Locator } from './node/types.js';
export type { Column, Dataset, Format, RenderOptions } from './output/types.js';
