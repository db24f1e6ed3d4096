export type { Config, JsonSchema, ReportConfig, ServiceConfig } from './config.js';
export type { Column, Dataset, Format, RenderOptions } from './display/dataset.js';
export { render } from './display/render.js';
export { type ErrorCode, type Issue, LocatorError } from './errors/locator-error.js';
export type { ReportOf } from './inference.js';
export { createLocator } from './locator.js';
export type { LocatorOptions } from './options.js';
export { Report } from './report.js';
export type { CreateOptions, Description, DisplayOptions, GenerateOptions, Locator } from './types.js';
