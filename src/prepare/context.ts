import type { Environment } from '../compose/environment.js';
import type { Files } from '../read/files.js';
import type { BasesFor } from './base.js';
import type { Loader } from './loader.js';
import type { Validators } from './schema/validators.js';

/** What preparing draws on: all of it belongs to one reading of the config, except the loader. */
export interface Context {
  env: Environment;
  files: Files;
  loader: Loader;
  validators: Validators;
  basesFor: BasesFor | undefined;
}
