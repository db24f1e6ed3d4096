import type { Content } from './content.js';
import { peek } from './reader.js';
import { asBytes } from './values.js';

// Finds out what kind of file some content is, and writes the headers that offer it as a download.

const OFFICE_TYPE = 'application/vnd.openxmlformats-officedocument';

const TEXT_TYPES = {
  txt: 'text/plain',
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  md: 'text/markdown',
  ics: 'text/calendar',
  yaml: 'application/yaml',
  json: 'application/json',
  ndjson: 'application/x-ndjson',
  html: 'text/html',
  xml: 'application/xml',
  svg: 'image/svg+xml',
};

const ZIPPED_TYPES = {
  xlsx: `${OFFICE_TYPE}.spreadsheetml.sheet`,
  docx: `${OFFICE_TYPE}.wordprocessingml.document`,
  pptx: `${OFFICE_TYPE}.presentationml.presentation`,
  ods: 'application/vnd.oasis.opendocument.spreadsheet',
  odt: 'application/vnd.oasis.opendocument.text',
  zip: 'application/zip',
};

/** The content type of each extension that a download can have. A format from a request can never make it a program. */
const CONTENT_TYPES = {
  ...TEXT_TYPES,
  ...ZIPPED_TYPES,
  pdf: 'application/pdf',
  png: 'image/png',
  jpg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
  gz: 'application/gzip',
  xls: 'application/vnd.ms-excel',
  parquet: 'application/vnd.apache.parquet',
  bin: 'application/octet-stream',
};

type Extension = keyof typeof CONTENT_TYPES;

/** Recognises a text table that the report's own `display` got from `render`. */
export const LOOKS_LIKE_A_TABLE = /^(?:.*\n\n)?(?:\(no rows\)$|.*\n-+(?: {2}-*)*(?:\n|$))/;

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are the first bytes of files
/** How files start, with a character for each byte. The first that matches counts. */
const SIGNATURES: [Extension, RegExp][] = [
  ['pdf', /^%PDF-/],
  ['png', /^\x89PNG/],
  ['jpg', /^\xff\xd8\xff/],
  ['gif', /^GIF8[79]a/],
  ['webp', /^RIFF.{4}WEBP/s],
  ['gz', /^\x1f\x8b/],
  ['xlsx', /^PK\x03\x04.{26}(?=\[Content_Types\]|_rels\/|docProps\/|xl\/).*xl\/w/s],
  ['zip', /^PK(?:\x03\x04|\x05\x06)/],
  ['html', /^\s*<(?:!doctype html|html|head|body|h[1-6]|div|p|pre|table)[\s>]/i],
  ['svg', /^\s*(?:<\?xml[^>]*>\s*)?<svg\b/],
  ['xml', /^\s*<\?xml/],
  ['json', /^\s*(?:\[\s*(?:[[{"\]]|[-\d.]+\s*,)|\{\s*["}])/],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these are the first bytes of files

/** Signatures that say nothing against a format that the report was asked for. */
const ALSO_FITS: Partial<Record<Extension, string[]>> = {
  zip: Object.keys(ZIPPED_TYPES),
  html: ['xml', 'md'],
  xml: ['svg', 'html'],
  json: ['ndjson', 'yaml'],
};

/** Text in these formats has to start so. */
const OPENINGS: Partial<Record<Extension, RegExp>> = {
  html: /^\s*</,
  xml: /^\s*</,
  svg: /^\s*</,
  json: /^\s*[[{]/,
};

const SNIFFED_LENGTH = 4096;

/** `format` is what the call asked for. Only a report with a `display` of its own has heard of it. */
function findExtension(piece: unknown, format: string, hasOwnDisplay: boolean): Extension {
  const isText = typeof piece === 'string';
  const start = isText
    ? piece.slice(0, SNIFFED_LENGTH)
    : String.fromCharCode(...(asBytes(piece)?.subarray(0, SNIFFED_LENGTH) ?? []));
  const unknown = isText ? 'txt' : 'bin';
  const [found] = SIGNATURES.find(([, signature]) => signature.test(start)) ?? [];
  if (found) return hasOwnDisplay && ALSO_FITS[found]?.includes(format) ? (format as Extension) : found;
  const opening = OPENINGS[format as Extension];
  if (opening instanceof RegExp) return opening.test(start) ? (format as Extension) : unknown;
  if (LOOKS_LIKE_A_TABLE.test(start) && format !== 'md') return 'txt';
  // Text has no zero byte, unless it is UTF-16, which starts with a byte-order mark.
  const isBinary = !isText && start.includes('\0') && !/^(?:\xff\xfe|\xfe\xff)/.test(start);
  const mayBeAsAsked = ['xls', 'parquet'].includes(format)
    ? !isText
    : Object.hasOwn(TEXT_TYPES, format) && !isBinary;
  return hasOwnDisplay && mayBeAsAsked ? (format as Extension) : unknown;
}

interface FileType {
  contentType: string;
  extension: string;
}

/** Returns the type of the content, and the content with nothing taken from it. */
export async function findFileType(
  content: Content,
  format: string,
  hasOwnDisplay: boolean,
): Promise<[FileType, Content]> {
  const { kind, blobType } = content;
  const toFileType = (extension: Extension, isUtf8: boolean) => ({
    extension,
    contentType: CONTENT_TYPES[extension] + (isUtf8 && extension in TEXT_TYPES ? '; charset=utf-8' : ''),
  });
  if (kind !== 'text' && kind !== 'bytes')
    return [toFileType(kind === 'table' ? 'txt' : kind, true), content];

  const [first, pieces] = await peek(content.pieces);
  let type: FileType = toFileType(findExtension(first.value, format, hasOwnDisplay), kind === 'text');
  if (blobType && blobType !== CONTENT_TYPES.bin) {
    const essence = blobType.split(';')[0]?.trim().replace('text/xml', TEXT_TYPES.xml);
    const [extension = 'bin'] = Object.entries(CONTENT_TYPES).find(([, known]) => known === essence) ?? [];
    type = { contentType: blobType, extension };
  }
  return [type, { ...content, pieces }];
}

/** A name that is not plain ASCII is given twice, as RFC 6266 advises: for old clients, and in full. */
export function toContentDisposition(fileName: string): string {
  const plain = fileName.replace(/[^ -~]|["\\%]/gu, '_');
  const encoded = encodeURIComponent(fileName).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${plain}"${plain === fileName ? '' : `; filename*=UTF-8''${encoded}`}`;
}
