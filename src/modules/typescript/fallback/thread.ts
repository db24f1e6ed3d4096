// What `module.register` runs in Node's loader thread. The build writes it to dist/loader-thread.js.

import { createImportHooks } from '../import-hooks.js';
import { SharedReportFiles } from './shared-files.js';

type Hooks = ReturnType<typeof createImportHooks>;

let hooks: Hooks;

export function initialize(data: ConstructorParameters<typeof SharedReportFiles>): void {
  hooks = createImportHooks(new SharedReportFiles(...data));
}

export const resolve: Hooks['resolve'] = (...args) => hooks.resolve(...args);

export const load: Hooks['load'] = (...args) => hooks.load(...args);
