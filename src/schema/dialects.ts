// Knows the drafts and vocabularies that schemas are written in, and translates them to a dialect that ajv
// runs.

import { asEntries } from '../json-schema/flatten-schema.js';
import { withoutNeedlessEscapes } from '../json-schema/pattern.js';
import type { Located } from '../parse/source.js';
import { NUMERAL } from '../util/numerals.js';
import { getAtPath } from '../util/path.js';
import type { PlainObject } from '../util/values.js';

export type Dialect = '07' | '2019-09' | '2020-12';
type Draft = Dialect | '04' | '06' | 'latest';

export const DIALECT_URIS: Record<Dialect, string> = {
  '07': 'http://json-schema.org/draft-07/schema#',
  '2019-09': 'https://json-schema.org/draft/2019-09/schema',
  '2020-12': 'https://json-schema.org/draft/2020-12/schema',
};

/**
 * Returns the draft that a document names: undefined if it names none, and null if we do not know its
 * `$schema`.
 */
export function getDraft({ value }: Located): Draft | undefined | null {
  const uri = getAtPath(value, ['$schema']);
  if (uri === undefined) return undefined;
  if (/^https?:\/\/json-schema\.org\/schema#?$/.test(String(uri))) return 'latest';
  if (/^https:\/\/spec\.openapis\.org\/oas\/3\.\d\/dialect\//.test(String(uri))) return '2020-12';
  const name = /^https?:\/\/json-schema\.org\/draft[-/](0[467]|2019-09|2020-12)\/schema#?$/.exec(String(uri));
  return (name?.[1] as Draft | undefined) ?? null;
}

/** Draft-04 and draft-06 run as draft-07, once `translateToDialect` has rewritten them. */
export function toDialect(draft: Draft): Dialect {
  if (draft === 'latest') return '2020-12';
  return draft === '04' || draft === '06' ? '07' : draft;
}

const splitWords = (text: string) => text.split(/\s+/);

/** Keywords that say nothing about what is valid: OpenAPI's, then those of editors and form libraries. */
export const ANNOTATION_KEYWORDS = splitWords(`discriminator example externalDocs xml
  allowComments allowTrailingCommas defaultSnippets deprecationMessage doNotSuggest enumDescriptions enumItemLabels
  enumNames errorMessage markdownDeprecationMessage markdownDescription markdownEnumDescriptions patternErrorMessage
  propertyOrder suggestSortText`);

/** Formats that are accepted and check nothing: standard ones, OpenAPI's, pydantic's, then zod's. */
export const UNCHECKED_FORMATS = splitWords(`idn-email idn-hostname iri iri-reference
  char commonmark html http-date media-range int8 int16 uint8 uint16 uint32 uint64 decimal128 double-int
  color directory-path file-path fraction ipv4interface ipv4network ipv6interface ipv6network ipvanyaddress
  ipvanyinterface ipvanynetwork json-string multi-host-uri name-email path phone time-delta zoneinfo
  cidrv4 cidrv6 cuid cuid2 e164 emoji ends_with hex includes json_string ksuid lowercase mac nanoid starts_with
  ulid uppercase xid`);

const EXCLUSIVE_BOUNDS = { minimum: 'exclusiveMinimum', maximum: 'exclusiveMaximum' };

/**
 * Rewrites one schema, but not its subschemas, so that it means the same in `dialect`. `draft` is the draft
 * that its document names. What that draft forbids is left as it is, so that it is reported as a mistake.
 */
export function translateToDialect(
  schema: PlainObject,
  located: Located,
  draft: Draft | undefined,
  dialect: Dialect,
): void {
  for (const keyword of Object.entries(EXCLUSIVE_BOUNDS).flat()) {
    // The parser keeps a very large number as text, such as the bound of a 64-bit integer. Here it must be a
    // number.
    const bound = schema[keyword];
    if (typeof bound !== 'string' || !NUMERAL.test(bound)) continue;
    if (located.source.provenance([...located.path, keyword]).written) schema[keyword] = Number(bound);
  }
  // In draft-04 and OpenAPI 3.0, `exclusiveMinimum` is a flag beside `minimum`.
  for (const [bound, exclusive] of draft === undefined || draft === '04' || draft === 'latest'
    ? Object.entries(EXCLUSIVE_BOUNDS)
    : []) {
    if (schema[exclusive] === false) delete schema[exclusive];
    if (schema[exclusive] !== true || schema[bound] === undefined) continue;
    schema[exclusive] = schema[bound];
    delete schema[bound];
  }
  if (dialect === '2020-12' && draft !== '2020-12' && Array.isArray(schema.items) && !schema.prefixItems) {
    schema.prefixItems = schema.items;
    if (schema.additionalItems === undefined) delete schema.items;
    else schema.items = schema.additionalItems;
    delete schema.additionalItems;
  }
  // As OpenAPI 3.0.3 has it, `nullable` adds to the `type` beside it and does nothing else.
  if (typeof schema.nullable === 'boolean') {
    if (schema.nullable && schema.type) schema.type = [...new Set([schema.type, 'null'].flat())];
    delete schema.nullable;
  }
  if (Array.isArray(schema.enum) && schema.enum.length === 0) {
    delete schema.enum;
    schema.not = {};
  }
  if (typeof schema.pattern === 'string') schema.pattern = withoutNeedlessEscapes(schema.pattern);
  const patterns = asEntries(schema.patternProperties);
  const renamed = new Map(patterns.map(([pattern, part]) => [withoutNeedlessEscapes(pattern), part]));
  const hasChanged = patterns.some(([pattern]) => !renamed.has(pattern));
  // If two spellings would become the same pattern, both stay as they are.
  if (hasChanged && renamed.size === patterns.length) schema.patternProperties = Object.fromEntries(renamed);
}
