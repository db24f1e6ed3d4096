import { encodePieces } from '../output/bytes.js';
import type { Content } from '../output/content.js';
import { peek } from '../output/reader.js';
import { createDeferred } from '../util/promises.js';
import type { Call } from './call.js';
import { getSignal } from './call-options.js';
import { displayReport, type GeneratedReport, type ReportRequest, runReport } from './run.js';
import type { Snapshot } from './snapshot.js';
import type { DisplayOptions, Download } from './types.js';

/**
 * Runs a report whose last step writes to a stream. The caller gets the stream as soon as the first row has been
 * written, and the call goes on until the stream has been read or cancelled.
 *
 * `pull` does no reading: it only wakes the call. So each row is read in the async context of the call, and not in that
 * of whoever takes the bytes, where an `AsyncLocalStorage` would give another tenant or none.
 *
 * `inspect` gets a look at the content before the caller gets the stream, and hands it back.
 */
export function streamReport(
  snapshot: Snapshot,
  request: ReportRequest,
  inspect?: (content: Content, report: GeneratedReport) => Promise<Content>,
): Promise<ReadableStream<Uint8Array>> {
  const { lifetime } = snapshot.shared;
  /** Gives the caller the stream, or the error that came before the first row. */
  const started = createDeferred<ReadableStream<Uint8Array>>();
  const cancelled = createDeferred();
  let isCancelled = false;
  /** Resolves when the reader wants the next piece. */
  let demand = createDeferred();
  let controller: ReadableStreamDefaultController<Uint8Array>;

  const stream = new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given;
      },
      pull: () => demand.resolve(),
      cancel() {
        isCancelled = true;
        cancelled.resolve();
        // The reader's `cancel()` waits until the call, which starts below, has closed its cursors.
        return ended;
      },
    },
    { highWaterMark: 0 },
  );

  async function write(call: Call, report: GeneratedReport): Promise<void> {
    const content = await call.step(() => displayReport(call, report, 'streamed'));
    const { pieces } = inspect ? await call.step(() => inspect(content, report)) : content;
    const bytes = encodePieces(pieces);
    started.resolve(stream);
    await lifetime.waitForReader(call, stream, demand.promise);
    while (!isCancelled) {
      const piece = await call.step(() => bytes.next());
      if (piece.done || isCancelled) return;
      demand = createDeferred();
      controller.enqueue(piece.value);
      await demand.promise;
    }
  }

  const ended: Promise<void> = lifetime
    .runCall(
      (call) =>
        runReport(call, snapshot, request, (report) =>
          Promise.race([write(call, report), cancelled.promise]),
        ),
      getSignal(request.options),
    )
    .then(
      () => (isCancelled ? undefined : controller.close()),
      (error) => {
        started.reject(error);
        controller.error(error);
      },
    )
    // If `write` is still waiting for a reader, this lets it see that the call is over.
    .finally(() => demand.resolve());
  return started.promise;
}

/** Implements `download`, which is `stream` with a name and a type for the file. */
export async function downloadReport(
  snapshot: Snapshot,
  key: string,
  params: unknown,
  given: DisplayOptions | undefined,
): Promise<Download> {
  // With one `now`, the name and the params agree on the day, even at midnight.
  const options = {
    ...given,
    format: given?.format ?? 'csv',
    now: given?.now ?? snapshot.catalog.defaultOptions.now ?? new Date(),
  };
  let name = '';
  let file!: Omit<Download, 'body'>;
  const request: ReportRequest = {
    method: 'download',
    key,
    params,
    options,
    async nameFile(values) {
      const { nameDownload } = await import('./file-name.js');
      name = nameDownload(values, snapshot.catalog.env);
    },
  };
  const body = await streamReport(snapshot, request, async (content, { hasOwnDisplay }) => {
    const { findFileType, toContentDisposition } = await import('../output/file-type.js');
    const [{ contentType, extension }, unread] = await findFileType(content, options.format, hasOwnDisplay);
    const fileName = `${name}.${extension}`;
    const headers = { 'content-type': contentType, 'content-disposition': toContentDisposition(fileName) };
    file = { contentType, fileName, headers };
    // Until the first bytes are there, a failure can still reject, and a server can answer with an error of its own.
    const [, pieces] = await peek(unread.pieces);
    return { ...unread, pieces };
  });
  return { body, ...file };
}
