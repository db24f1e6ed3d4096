import type { Loader } from '../load/modules/loader.js';
import type { Files } from '../load/read/files.js';
import type { Validators } from '../load/schema/validators.js';
import type { BasesFor } from '../runtime/base.js';
import type { Environment } from '../runtime/variables.js';

/** What preparing draws on: all of it belongs to one reading of the config, except the loader. */
export interface Context {
  env: Environment;
  files: Files;
  loader: Loader;
  validators: Validators;
  basesFor: BasesFor | undefined;
}
