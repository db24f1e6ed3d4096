import { createError } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { type Content, toContent } from './content.js';
import { forEachItem } from './reader.js';
import { Resources } from './resources.js';
import type { RenderOptions } from './types.js';
import { asBytes, refuseIfTooLong } from './values.js';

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

/** Writes rows or a `Dataset` as text, in which users' text stays text. A string passes through; all else is JSON. */
export async function render(output: unknown, options: RenderOptions = {}): Promise<string> {
  // The error that stopped the writing says more than a failure to close after it.
  const resources = new Resources(() => undefined);
  try {
    return await joinContent(await toContent(output, { options, delivery: 'whole', open: resources.open }));
  } catch (error) {
    await resources.close();
    throw error;
  }
}
