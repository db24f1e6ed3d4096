// Fills in the placeholders of an entry's `fileName`, and of `run -o`.

import type { Entry } from '../core/catalog.js';
import { createError, type ErrorSite } from '../errors/problem.js';
import { describeValue, didYouMean, quote } from '../errors/wording.js';
import { asDate, getOwnText } from '../output/values.js';
import type { Environment } from '../params/variables.js';
import { isObject, type PlainObject } from '../util/values.js';

export const PLACEHOLDER = /\{(key|date|(?:params|context)\.[^{}]+)\}/g;
const PLACEHOLDER_ADVICE = 'There are {key}, {date}, {params.name} and {context.name}.';

/** What the placeholders of one call stand for. */
export interface FileNameValues {
  entry: Entry;
  /** The resolved params. */
  params: PlainObject;
  context: unknown;
  getToday(): string;
}

const percentEncode = (char: string) => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** No system takes these in a name. Direction overrides would disguise the extension, and half a character has no bytes. */
const UNSAFE_IN_NAME = /[\p{Cc}\p{Cs}/\\:*?"<>|\u202a-\u202e\u2066-\u2069]/gu;

/** Dots alone name a folder, and Windows drops a last dot or space and takes CON or NUL for a device. */
const UNSAFE_IN_VALUE = new RegExp(
  String.raw`${UNSAFE_IN_NAME.source}|%|^\.|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).`,
  'giu',
);

/** Makes a value safe as part of a file name on any system. Different texts give different names. */
const toNamePart = (text: string) => text.replace(UNSAFE_IN_VALUE, percentEncode) || '%';

/** A name with dots reaches a nested value, unless there is a field of that very name. */
function findNamedValue(owner: unknown, name: string): unknown {
  const read = (parent: unknown, step: string) => (isObject(parent) ? Reflect.get(parent, step) : undefined);
  return read(owner, name) ?? name.split('.').reduce(read, owner);
}

/** Returns empty text for a value that cannot be part of a name. */
function toNameText(value: unknown): string {
  if (Array.isArray(value)) return value.every(toNameText) ? value.map(toNameText).join(',') : '';
  const date = asDate(value);
  if (date) return date.toJSON()?.replace('T00:00:00.000Z', '') ?? '';
  if (isObject(value)) return getOwnText(value) ?? '';
  return value === undefined || value === null || typeof value === 'function' ? '' : String(value);
}

function findNamePart(placeholder: string, values: FileNameValues): string {
  if (placeholder === 'key') return toNamePart(values.entry.key ?? '');
  if (placeholder === 'date') return values.getToday();
  const owner = placeholder.startsWith('params') ? 'params' : 'context';
  const path = placeholder.slice(owner.length + 1);
  const value = findNamedValue(values[owner], path);
  const text = toNameText(value);
  if (text !== '') return toNamePart(text);
  const advice = value === undefined ? didYouMean(path, Object.keys(Object(values[owner]))) : '';
  const message = isObject(value) ? `is ${describeValue(value)} that has no text.` : 'has no value.';
  const reason = `the file name needs {${placeholder}}, which ${message}${advice}`;
  throw createError(owner === 'params' ? 'PARAMS_INVALID' : 'CONTEXT_INVALID', reason, {
    at: values.entry.at,
    subject: values.entry,
    issues: [{ path, message: `is needed for the file name, but ${message}` }],
  });
}

/** Whatever the values are, they cannot lead out of the folder that the template names. */
const fillPlaceholders = (template: string, values: FileNameValues) =>
  template.replace(PLACEHOLDER, (_, placeholder) => findNamePart(placeholder, values));

/** Returns an entry's `fileName` with its variables filled in. It throws if that has an unknown placeholder. */
export function getFileNameTemplate(entry: Entry, env: Environment): string {
  if (!entry.fileName) return '{key}';
  const template = String(env.fill(entry.fileName.template, entry));
  const [unknown] = /\{[^{}]*\}?|\}/.exec(template.replace(PLACEHOLDER, '')) ?? [];
  if (unknown === undefined) return template;
  const site: ErrorSite = { at: entry.fileName.at, subject: entry, env };
  throw createError(
    'CONFIG_INVALID',
    `fileName has the unknown placeholder ${quote(unknown)}. ${PLACEHOLDER_ADVICE}`,
    site,
  );
}

/** File systems take 255 bytes, and the longest extension that we add needs eight of them. */
const MAX_NAME_BYTES = 247;

/** Returns the name of a download, without its extension. A name that no system would take is cut. */
export function nameDownload(values: FileNameValues, env: Environment): string {
  const template = getFileNameTemplate(values.entry, env);
  const name = fillPlaceholders(template, values).replace(UNSAFE_IN_NAME, percentEncode);
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(MAX_NAME_BYTES)).read);
}

/** Fills in the path of `run -o`, in which `{fileName}` stands for the name that a download would get. */
export function nameOutputFile(template: string, values: FileNameValues, env: Environment): string {
  const parts = template.split('{fileName}').map((part) => fillPlaceholders(part, values));
  return parts.join(parts.length > 1 ? nameDownload(values, env) : '');
}
