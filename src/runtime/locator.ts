import type { LocatorError } from '../errors/locator-error.js';
import { registeredEntry } from '../load/compose/registered.js';
import type { Live } from '../load/live.js';
import { blame } from '../load/read/source.js';
import { render } from '../output/render.js';
import { run } from './run.js';
import type { CreateOptions, DisplayOptions, GenerateOptions, Locator } from './types.js';

function notPreloaded(live: Live, key: string): LocatorError {
  const entry = live.current.entry(key);
  return blame(entry.place, entry)(
    'NOT_PRELOADED',
    'is not prepared yet. Await preload() first, or use createReport().',
  );
}

/** The public face of a `Live`. Its methods need no `this`, so they can be passed around. */
export function locatorOf(live: Live): Locator {
  return {
    async createReport(key: string, params?: unknown, options?: CreateOptions) {
      const maker = live.ready.get(key) ?? (await live.current.prepare(key));
      return maker.make(maker.resolve(params, options?.coerce === true), false);
    },
    createReportSync(key: string, params?: unknown, options?: CreateOptions) {
      const maker = live.ready.get(key);
      if (maker === undefined) throw notPreloaded(live, key);
      return maker.make(maker.resolve(params, options?.coerce === true), true);
    },
    preload: (keys) => live.preload(typeof keys === 'string' ? [keys] : keys && [...keys]),
    async generate(key: string, params?: unknown, options?: GenerateOptions) {
      return (await run(live.current, key, params, options ?? {})).output;
    },
    async display(key: string, params?: unknown, options?: DisplayOptions) {
      const { report, output } = await run(live.current, key, params, options ?? {});
      const { input: _input, coerce: _coerce, ...rest } = options ?? {};
      // A `display` of its own should return text; whatever else it returns is rendered.
      return render(typeof report.display === 'function' ? await report.display(output, rest) : output, rest);
    },
    getService: async <Service>(key: string) => live.current.service(key) as Promise<Service>,
    has: (key) => live.latest.has(key),
    keys: () => live.latest.keys(),
    get files() {
      return live.latest.reading.sources.flatMap(({ file }) => file ?? []).reverse();
    },
    describe: async (key) => (await import('./describe.js')).describe(live.current, key),
    check: async () => (await import('../tools/check.js')).check(live.current),
    register: (key, classOrEntry) => live.register(key, registeredEntry(key, classOrEntry, live.setup.cwd)),
    reload: () => live.reload(),
    dispose: () => live.dispose(),
    [Symbol.asyncDispose]: () => live.dispose(),
  };
}
