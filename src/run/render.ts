import { createError } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { type Content, toContent } from '../output/content.js';
import { forEachItem } from '../output/reader.js';
import type { RenderOptions } from '../output/types.js';
import { asBytes, refuseIfTooLong } from '../output/values.js';
import { Resources } from './resources.js';

/** Joins content into a string. Bytes are refused, since they have none. */
export async function joinContent({ kind, pieces }: Content): Promise<string> {
  const noTextError = (what: string) =>
    createError(
      'OUTPUT_INVALID',
      `the output has ${what}, of which there is no string. Use locator.stream().`,
    );
  if (kind === 'bytes') throw noTextError('bytes');
  const texts: string[] = [];
  await forEachItem(pieces, (piece) => {
    if (typeof piece !== 'string') throw noTextError(asBytes(piece) ? 'bytes' : describeValue(piece));
    texts.push(piece);
  });
  return refuseIfTooLong(() => texts.join(''));
}

/** Implements `render`. */
export async function renderText(output: unknown, options: RenderOptions): Promise<string> {
  // The error that stopped the writing says more than a failure to close after it.
  const resources = new Resources(() => undefined);
  try {
    return await joinContent(await toContent(output, { options, delivery: 'whole', opener: resources }));
  } catch (error) {
    await resources.close();
    throw error;
  }
}
