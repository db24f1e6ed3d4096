export { type ErrorCode, type Issue, LocatorError } from './errors/locator-error.js';
export type { Config, ReportConfig, ServiceConfig } from './load/config.js';
export type { LocatorOptions } from './load/options.js';
export type { Locator } from './load/types.js';
export { createLocator } from './locator.js';
export { render } from './output/render.js';
export type { Column, Dataset, Format, RenderOptions } from './output/types.js';
export type { ReportOf } from './runtime/inference.js';
export { Report } from './runtime/report.js';
export type {
  BuiltLocator,
  BuiltLocatorOptions,
  CreateOptions,
  Description,
  DisplayOptions,
  GenerateOptions,
  JsonSchema,
} from './runtime/types.js';
