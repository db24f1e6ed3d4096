// A report whose parts come from the context, and cursors of every kind that count how often they are closed.

import { Readable } from 'node:stream';
import { open } from './project.js';

/** The context of each call supplies the input, and the `generate` and `display` of the report. */
export const opened = () =>
  open(
    `services: { db: ./db.js }
reports:
  a: { module: ./a.js, input: { service: db, method: rows } }
  whole: { module: ./whole.js, inject: { reports: $locator } }`,
    {
      'db.js':
        'export default class { rows(_, context) { return context.input?.(); } dispose() { this.closed = true; } }',
      'a.js': 'export default (_, { generate = (input) => input, display }) => ({ generate, display })',
      'whole.js': 'export default ({ reports }, context) => ({ generate: () => context(reports) })',
    },
  );

export const text = async (stream) => new Response(await stream).text();
export const never = () => new Promise(() => {});
export const fail = () => {
  throw new Error('mine');
};

/** Each makes a source of rows. `next` gives a row, or null after the last; `close` releases the source. */
export const KINDS = {
  iterator: (next, close) => ({
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      const value = await next();
      if (value === null) close();
      return { value, done: value === null };
    },
    async return() {
      close();
      return { done: true };
    },
  }),
  'async iterable': (next, close) => ({ [Symbol.asyncIterator]: () => KINDS.iterator(next, close) }),
  'Node stream': (next, close) =>
    new Readable({
      objectMode: true,
      highWaterMark: 1,
      read() {
        next().then(
          (row) => this.push(row),
          (error) => this.destroy(error),
        );
      },
      destroy(error, done) {
        close();
        done(error);
      },
    }),
  'web stream': (next, close) =>
    new ReadableStream(
      {
        async pull(controller) {
          const row = await next().catch((error) => {
            close();
            throw error;
          });
          if (row) return controller.enqueue(row);
          controller.close();
          close();
        },
        cancel: close,
      },
      { highWaterMark: 0 },
    ),
};

export function cursor(kind, { length = Infinity, onRow } = {}) {
  const state = { read: 0, closed: 0 };
  const next = async () => {
    await onRow?.(state.read);
    // A source that has been closed meanwhile never answers.
    if (state.closed) return never();
    return state.read < length ? { n: state.read++ } : null;
  };
  state.rows = KINDS[kind](next, () => void state.closed++);
  return state;
}

export async function* withHeading(rows) {
  yield 'heading\n';
  for await (const { n } of rows) yield `${n}\n`;
}
