// The drafts and vocabularies that schemas come in, and how each is said in one that ajv runs.
import { valueAt } from '../../runtime/path.js';
import { NUMERAL } from '../../runtime/validation/convert.js';
import { withoutNeedlessEscapes } from '../../runtime/validation/pattern.js';
import { type Data, isPlain } from '../../runtime/values.js';
import type { Placed } from '../read/source.js';

export type Dialect = '07' | '2019-09' | '2020-12';
type Draft = Dialect | '04' | '06';

export const URIS: Record<Dialect, string> = {
  '07': 'http://json-schema.org/draft-07/schema#',
  '2019-09': 'https://json-schema.org/draft/2019-09/schema',
  '2020-12': 'https://json-schema.org/draft/2020-12/schema',
};

/** The draft that a document names. `null` is for a `$schema` that we do not know. */
export function draftOf({ value }: Placed): Draft | undefined | null {
  const uri = valueAt(value, ['$schema']);
  if (uri === undefined) return undefined;
  if (/^https:\/\/spec\.openapis\.org\/oas\/3\.\d\/dialect\//.test(String(uri))) return '2020-12';
  const name = /^https?:\/\/json-schema\.org\/draft[-/](0[467]|2019-09|2020-12)\/schema#?$/.exec(String(uri));
  return (name?.[1] as Draft | undefined) ?? null;
}

/** Draft-07 only adds to its two forerunners, once `translate` has been over them. */
export const dialectOf = (draft: Draft): Dialect => (draft === '04' || draft === '06' ? '07' : draft);

const words = (text: string) => text.split(/\s+/);

/** Keywords that say nothing about what is valid: OpenAPI's, then those of editors and form libraries. */
export const NOTES = words(`discriminator example externalDocs xml
  allowComments allowTrailingCommas defaultSnippets deprecationMessage doNotSuggest enumDescriptions enumItemLabels
  enumNames errorMessage markdownDeprecationMessage markdownDescription markdownEnumDescriptions patternErrorMessage
  propertyOrder suggestSortText`);

/** Formats that are accepted and check nothing: standard ones, OpenAPI's, pydantic's, then zod's. */
export const UNCHECKED_FORMATS = words(`idn-email idn-hostname iri iri-reference
  char commonmark html http-date media-range int8 int16 uint8 uint16 uint32 uint64 decimal128 double-int
  color directory-path file-path fraction ipv4interface ipv4network ipv6interface ipv6network ipvanyaddress
  ipvanyinterface ipvanynetwork json-string multi-host-uri name-email path phone time-delta zoneinfo
  cidrv4 cidrv6 cuid cuid2 e164 emoji ends_with hex includes json_string ksuid lowercase mac nanoid starts_with
  ulid uppercase xid`);

const BOUNDS = { minimum: 'exclusiveMinimum', maximum: 'exclusiveMaximum' };

/**
 * Rewrites one schema, but none within it, as `dialect` says the same. `placed` is where it was written, in a
 * document of `draft`. What a named draft forbids is left as it is, to be reported.
 */
export function translate(schema: Data, placed: Placed, draft: Draft | undefined, dialect: Dialect): void {
  for (const keyword of Object.entries(BOUNDS).flat()) {
    // Such as the bounds of a 64-bit integer, which were kept as text in case they were meant as text.
    const bound = schema[keyword];
    if (typeof bound !== 'string' || !NUMERAL.test(bound)) continue;
    if (placed.source.provenance([...placed.path, keyword]).written) schema[keyword] = Number(bound);
  }
  // Draft-04 and OpenAPI 3.0 have a flag beside the bound.
  for (const [bound, exclusive] of draft === undefined || draft === '04' ? Object.entries(BOUNDS) : []) {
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
  if (isPlain(schema.patternProperties)) {
    const renamed = Object.entries(schema.patternProperties).map(([name, part]) => [
      withoutNeedlessEscapes(name),
      part,
    ]);
    const patterns = Object.fromEntries(renamed);
    const changed = renamed.some(
      ([name]) => !Object.hasOwn(schema.patternProperties as Data, name as string),
    );
    if (changed && Object.keys(patterns).length === renamed.length) schema.patternProperties = patterns;
  }
}
