import { blameAt } from '../errors/fault.js';
import type { LocatorError } from '../errors/locator-error.js';
import { contentOf } from '../output/content.js';
import { render } from '../output/render.js';
import { toStream } from '../output/stream.js';
import type { Core } from './core.js';
import { describe, list } from './describe.js';
import { run } from './run.js';
import type { BuiltLocator, CreateOptions, DisplayOptions, GenerateOptions } from './types.js';

/** Where a host lacks the symbol, transpilers use this one in its place. */
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');

function notPreloaded(core: Core, key: string): LocatorError {
  const report = core.current.report(key);
  const reason = 'is not prepared yet. Await preload() first, or use createReport().';
  return blameAt(report.at, report)('NOT_PRELOADED', reason);
}

/** The argument of `preload`, as a list that the caller can no longer change. */
export const keyList = (keys: readonly string[] | string | undefined) =>
  typeof keys === 'string' ? [keys] : keys && [...keys];

/** The public face of a `Core`. Its methods need no `this`, so they can be passed around. */
export function locatorOf(core: Core): BuiltLocator {
  const ready = (key: unknown) => (typeof key === 'string' ? core.ready[key] : undefined);
  const locator: BuiltLocator = {
    async createReport(key: string, params?: unknown, options?: CreateOptions) {
      return (ready(key) ?? (await core.current.prepare(key))).create(params, options, false);
    },
    createReportSync(key: string, params?: unknown, options?: CreateOptions) {
      const maker = ready(key);
      if (maker === undefined) throw notPreloaded(core, key);
      return maker.create(params, options, true);
    },
    preload: async (keys) => core.current.preload(keyList(keys) ?? locator.keys()),
    async generate(key: string, params?: unknown, options?: GenerateOptions) {
      return (await run(core.current, key, params, options ?? {})).output;
    },
    async display(key: string, params?: unknown, options?: DisplayOptions) {
      const { show, format } = await run(core.current, key, params, options ?? {});
      return render(await show(format), format);
    },
    async stream(key: string, params?: unknown, options?: DisplayOptions) {
      const { show, format } = await run(core.current, key, params, options ?? {});
      return toStream(await contentOf(await show(format), format, 'as it comes'));
    },
    getService: async <Service>(key: string) => core.current.service(key) as Promise<Service>,
    has: (key) => core.latest.catalog.reports.get(key as string) !== undefined,
    keys: () => core.latest.catalog.reports.keys(),
    list: () => list(core.latest),
    get files() {
      return [...core.latest.catalog.files];
    },
    describe: async (key) => describe(core.current, key),
    dispose: () => core.dispose(),
    [ASYNC_DISPOSE]: () => locator.dispose(),
  };
  return locator;
}
