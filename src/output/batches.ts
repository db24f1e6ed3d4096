import { closeOnFailure, type Reader } from './reader.js';

/** A format that can be written row by row. */
export interface RowWriter {
  head: string;
  row(row: unknown, index: number): string;
  tail(rows: number): string;
}

const MAX_BATCH_ROWS = 1000;
const MAX_BATCH_CHARACTERS = 64 * 1024;
/** How long the rows of a slow source wait for more. */
const MAX_BATCH_WAIT_MS = 25;

/**
 * The text of `rows`, a batch at a time, and read no further ahead than that. Each row becomes text as it comes,
 * since a cursor may fill the same object again.
 */
export function writeInBatches(rows: Reader, writer: RowWriter): Reader<string> {
  let text = writer.head;
  let [count, taken] = [0, 0];
  let state: 'idle' | 'reading' | 'ended' = 'idle';
  let failure: { error: unknown } | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let wake = () => {};

  async function read(): Promise<void> {
    while (state === 'reading' && count - taken < MAX_BATCH_ROWS && text.length < MAX_BATCH_CHARACTERS) {
      startTimer();
      const item = await rows.next();
      if (item.done) state = 'ended';
      text += item.done ? writer.tail(count) : writer.row(item.value, count++);
    }
    if (state === 'reading') state = 'idle';
  }

  function start(): void {
    state = 'reading';
    closeOnFailure(rows, read)
      .catch((error) => {
        [failure, state] = [{ error }, 'ended'];
      })
      .finally(() => wake());
  }

  /** Only while there is text, so that a source that never answers keeps no process alive. */
  function startTimer(): void {
    if (text !== '') timer ??= setTimeout(() => wake(), MAX_BATCH_WAIT_MS);
  }

  function stopTimer(): void {
    clearTimeout(timer);
    timer = undefined;
  }

  return {
    async next() {
      do {
        stopTimer();
        if (state === 'idle') start();
        if (state === 'ended') break;
        startTimer();
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      } while (text === '');
      stopTimer();
      if (failure) throw failure.error;
      const value = text;
      [text, taken] = ['', count];
      return value === '' ? { done: true, value: undefined } : { value };
    },
    close() {
      state = 'ended';
      stopTimer();
      wake();
      return rows.close();
    },
  };
}
