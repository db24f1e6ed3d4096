export { type ErrorCode, type Issue, LocatorError } from './errors/locator-error.js';
export type { Config, JsonSchema, ReportConfig, ServiceConfig } from './load/config.js';
export type { LocatorOptions } from './load/options.js';
export { createLocator } from './locator.js';
export type { Column, Dataset, Format, RenderOptions } from './output/dataset.js';
export { render } from './output/render.js';
export type { ReportOf } from './runtime/inference.js';
export { Report } from './runtime/report.js';
export type {
  CreateOptions,
  Description,
  DisplayOptions,
  GenerateOptions,
  Locator,
} from './runtime/types.js';
