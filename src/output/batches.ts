import { createDeferred } from '../util/promises.js';
import { END_OF_ITEMS, type Reader } from './reader.js';
import { refuseIfTooLong } from './values.js';

/** A format that can be written row by row. */
export interface RowWriter<Row = unknown> {
  head: string;
  row(row: Row, index: number): string;
  tail(rows: number): string;
}

const MAX_BATCH_ROWS = 1000;
const MAX_BATCH_CHARACTERS = 64 * 1024;
/** How long the rows of a slow source wait for more. */
const MAX_BATCH_WAIT_MS = 25;

export function writeAtOnce<Row>(rows: readonly Row[], writer: RowWriter<Row>): Reader<string> {
  const text = refuseIfTooLong(
    () => writer.head + rows.map((row, index) => writer.row(row, index)).join('') + writer.tail(rows.length),
  );
  return [text].values();
}

/**
 * Returns the text of `rows` a batch at a time, and reads no further ahead than that. Each row becomes text as it
 * arrives, since a cursor may fill the same object again. The first row is written at once, so that a mistake in it
 * is known before anything has been sent.
 */
export async function writeInBatches<Row>(
  rows: Reader<Row>,
  writer: RowWriter<Row>,
): Promise<Reader<string>> {
  let batch = writer.head;
  let rowsWritten = 0;
  let rowsHandedOn = 0;
  let state: 'idle' | 'reading' | 'ended' = 'idle';
  let failure: { error: unknown } | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  /** Resolves when the batch is full, has waited long enough, or is the last. */
  let batchIsDue = createDeferred();

  function write(item: IteratorResult<Row>): void {
    if (item.done) state = 'ended';
    batch += item.done ? writer.tail(rowsWritten) : writer.row(item.value, rowsWritten++);
  }

  const hasRoom = () => rowsWritten - rowsHandedOn < MAX_BATCH_ROWS && batch.length < MAX_BATCH_CHARACTERS;

  async function fillBatch(): Promise<void> {
    state = 'reading';
    try {
      while (state === 'reading' && hasRoom()) {
        startTimer();
        write(await rows.next());
      }
      if (state === 'reading') state = 'idle';
    } catch (error) {
      failure = { error };
      state = 'ended';
    }
    batchIsDue.resolve();
  }

  /** The timer runs only while there is text, so that a source that never answers keeps no process alive. */
  function startTimer(): void {
    if (batch !== '') timer ??= setTimeout(() => batchIsDue.resolve(), MAX_BATCH_WAIT_MS);
  }

  function stopTimer(): void {
    clearTimeout(timer);
    timer = undefined;
  }

  write(await rows.next());
  return {
    async next() {
      while (state !== 'ended') {
        stopTimer();
        batchIsDue = createDeferred();
        if (state === 'idle') void fillBatch();
        startTimer();
        await batchIsDue.promise;
        if (batch !== '') break;
        rowsHandedOn = rowsWritten;
      }
      stopTimer();
      if (failure) throw failure.error;
      const value = batch;
      batch = '';
      rowsHandedOn = rowsWritten;
      return value === '' ? END_OF_ITEMS : { value };
    },
  };
}
