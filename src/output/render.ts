import { createError } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { asBytes, toContent } from './content.js';
import { readAll } from './reader.js';
import type { RenderOptions } from './types.js';

/** Text for rows or a `Dataset`, in which users' text stays text. A string passes through; all else is JSON. */
export async function render(output: unknown, options: RenderOptions = {}): Promise<string> {
  const { kind, pieces } = await toContent(output, options, 'whole');
  const noText = (what: string) =>
    createError(
      'OUTPUT_INVALID',
      `the output has ${what}, of which there is no string. Use locator.stream().`,
    );
  if (kind === 'bytes') {
    await pieces.close();
    throw noText('bytes');
  }
  const texts = await readAll(pieces, (piece) => {
    if (typeof piece === 'string') return piece;
    throw noText(asBytes(piece) ? 'bytes' : describeValue(piece));
  });
  return texts.join('');
}
