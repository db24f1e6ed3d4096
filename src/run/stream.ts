// Implements `stream` and `download`, which give the output of a call as a web stream of bytes.

import type { Download } from '../core/types.js';
import { encodePieces } from '../output/bytes.js';
import { findFileType, toContentDisposition } from '../output/file-type.js';
import { createDeferred, nextTurn, waitAtMost } from '../util/promises.js';
import { nameDownload } from './file-name.js';
import { Handover } from './handover.js';
import type { ReportRequest } from './request.js';
import { displayReport } from './run.js';

/** A failure waits this long for a read to be the answer to. After that, it errors the stream all the same. */
const WAIT_FOR_READ_MS = 500;

/**
 * Hono's Node server reads ahead for one turn of the event loop. It takes an error in that time for the end of the body,
 * and sends what it has as a whole file. So a failure comes after the `firstPiece`, and only when a read has waited longer.
 */
function toByteStream(handover: Handover<Uint8Array>, firstPiece?: Uint8Array): ReadableStream<Uint8Array> {
  const failedRead = createDeferred();
  async function fail(controller: ReadableStreamDefaultController, error: unknown): Promise<void> {
    const hasUnreadPiece = Number(controller.desiredSize) < 0;
    await (hasUnreadPiece ? failedRead.promise : waitAtMost(WAIT_FOR_READ_MS, failedRead.promise));
    await nextTurn().then(nextTurn);
    controller.error(error);
  }
  return new ReadableStream<Uint8Array>(
    {
      start(controller) {
        if (firstPiece) controller.enqueue(firstPiece);
        handover.ended.catch((error) => fail(controller, error));
      },
      pull: (controller) =>
        handover.read().then(
          (piece) => (piece.done ? controller.close() : controller.enqueue(piece.value)),
          () => failedRead.resolve(),
        ),
      cancel: () => handover.cancel(),
    },
    { highWaterMark: 0 },
  );
}

/** The caller gets the stream as soon as the first row has been written. */
export function streamReport(
  request: ReportRequest,
  answer: (stream: ReadableStream<Uint8Array>) => void,
): Promise<void> {
  return new Handover<Uint8Array>(request, async (report, handover) => {
    const { pieces } = await displayReport(report, 'streamed');
    const stream = toByteStream(handover);
    return {
      items: encodePieces(pieces),
      answerCaller: () => answer(stream),
      hasReader: () => stream.locked,
    };
  }).ended;
}

/** `download` is `stream` with a name and a type for the file. */
export function downloadReport(request: ReportRequest, answer: (download: Download) => void): Promise<void> {
  const { catalog } = request.snapshot;
  const format = request.options?.format ?? 'csv';
  // With one `now`, the name and the params agree on the day, even at midnight.
  const now = request.options?.now ?? catalog.defaultOptions.now ?? new Date();
  let name = '';
  const named: ReportRequest = {
    ...request,
    // These options are already a copy. Another spread would lose those that the caller had as getters.
    options: Object.assign(request.options ?? {}, { format, now }),
    nameFile(values) {
      name = nameDownload(values, catalog.env);
    },
  };
  return new Handover<Uint8Array>(named, async (report, handover) => {
    const content = await displayReport(report, 'streamed');
    const [{ contentType, extension }, { pieces }] = await findFileType(
      content,
      format,
      report.hasOwnDisplay,
    );
    const items = encodePieces(pieces);
    // Until the first bytes are there, a failure can still reject, and a server can answer with an error of its own.
    const first = await items.next();
    const body = toByteStream(handover, first.done ? undefined : first.value);
    const fileName = `${name}.${extension}`;
    const headers = { 'content-type': contentType, 'content-disposition': toContentDisposition(fileName) };
    const answerCaller = () => answer({ body, contentType, fileName, headers });
    return { items, answerCaller, hasReader: () => body.locked };
  }).ended;
}
