// What the extension of `-o` says about the format.

import { extname } from 'node:path';
import type { Run } from '../../core/run.js';
import { getMessage } from '../../errors/wording.js';
import { type Content, toContent } from '../../output/content.js';
import { FORMATS } from '../../output/options.js';
import { isStreamed, peek } from '../../output/reader.js';
import { asDataset } from '../../output/rows.js';
import { CliError } from '../terminal.js';

const PLAIN_TEXT_EXTENSIONS = ['', 'txt', 'log'];

/** Files that a program will open as something other than a text table. */
const STRUCTURED_EXTENSIONS =
  `7z arrow avro bz2 db doc docx epub gif gz jpeg jpg jsonl ndjson odp ods odt parquet pdf png ppt pptx
  rtf sqlite svg tar tgz tif tiff tsv webp xls xlsb xlsm xlsx xml xz zip`.split(/\s+/);

/** For a table that the report's own `display` got from `render`. */
const LOOKS_LIKE_A_TABLE = /^(?:.*\n\n)?(?:\(no rows\)$|.*\n-+(?: {2}-*)*(?:\n|$))/;

export const getExtension = (file: string) => extname(file).slice(1).toLowerCase();

function wrongExtensionError(extension: string): CliError {
  const advice =
    extension === 'tsv'
      ? "Add -f csv --delimiter '\\t'."
      : `Write a .csv, .json, .html or .txt file, or give the report a display method that returns the bytes for the format "${extension}".`;
  return new CliError(`the report gives nothing that a .${extension} file can hold. ${advice}`);
}

/** Asks the report's own `display` for a format that only the extension names, and settles for a table without. */
async function displayByExtension(
  { show, format: options, output }: Run,
  extension: string,
): Promise<Content> {
  const table = { ...options, format: 'table' };
  let shown: unknown;
  try {
    shown = await show({ ...options, format: extension });
  } catch (error) {
    if (!/format/i.test(getMessage(error))) throw error;
    // Streamed rows may have been read by now.
    if (STRUCTURED_EXTENSIONS.includes(extension) || isStreamed(asDataset(output)?.rows))
      throw wrongExtensionError(extension);
  }
  return toContent(shown ?? (await show(table)), table, 'streamed');
}

/** What a run comes to, for a file with that extension, or for stdout with none. */
export async function chooseContent(run: Run, extension: string): Promise<Content> {
  const named = run.format.format;
  const format =
    named ?? (PLAIN_TEXT_EXTENSIONS.includes(extension) ? 'table' : extension === 'htm' ? 'html' : extension);
  if (named === undefined && !FORMATS.includes(format)) return displayByExtension(run, format);
  const options = { ...run.format, format };
  return toContent(await run.show(options), options, 'streamed');
}

/** The start of the content if that is text, and the content with nothing taken from it. */
export async function peekText(content: Content): Promise<[string, Content]> {
  if (content.kind !== 'text') return ['', content];
  const [{ value }, pieces] = await peek(content.pieces);
  return [typeof value === 'string' ? value.slice(0, 100_000) : '', { ...content, pieces }];
}

/** Refuses a text table for a workbook or the like; and any format of ours, unless `-f` asked for it. */
export function requireFittingExtension(
  { kind }: Content,
  start: string,
  extension: string,
  isNamed: boolean,
): void {
  const isOurs = kind !== 'text' && kind !== 'bytes';
  const isTable = kind === 'table' || LOOKS_LIKE_A_TABLE.test(start);
  if (STRUCTURED_EXTENSIONS.includes(extension) && (isTable || (isOurs && !isNamed)))
    throw wrongExtensionError(extension);
}
