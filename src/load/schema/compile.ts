import type { Ajv, Options, Schema, ValidateFunction } from 'ajv';
import formats from 'ajv-formats';
import { type Subject, throwAll } from '../../errors/fault.js';
import { quote } from '../../errors/wording.js';
import { isPlain } from '../../runtime/values.js';
import type { Bundle, SchemaDocument } from './bundle.js';
import { compileFailure, fitsUnicodeMode, mistakesIn, problem } from './mistakes.js';
import { subschemas } from './walk.js';

interface Draft {
  Dialect: new (options: Options) => Ajv;
  meta: ValidateFunction;
}

const DRAFTS: Record<string, () => Promise<Draft>> = {
  'draft-07': async () => ({
    Dialect: (await import('ajv')).Ajv,
    meta: (await import('../../generated/meta-07.js')).validate,
  }),
  'draft/2019-09': async () => ({
    Dialect: (await import('ajv/dist/2019.js')).Ajv2019,
    meta: (await import('../../generated/meta-2019.js')).validate,
  }),
  'draft/2020-12': async () => ({
    Dialect: (await import('ajv/dist/2020.js')).Ajv2020,
    meta: (await import('../../generated/meta-2020.js')).validate,
  }),
};

const OPTIONS: Options = {
  allErrors: true,
  // Errors then carry their schema, whose property names we suggest from.
  verbose: true,
  // Strict mode refuses legal schemas. `mistakesIn` finds the unknown keywords and formats instead.
  strict: false,
  strictNumbers: true,
  validateSchema: false,
  // So that 19.99 is a multiple of 0.01.
  multipleOfPrecision: 7,
  logger: false,
};

/** Standard formats that ajv-formats lacks. They are accepted, and check nothing. */
const UNCHECKED_FORMATS = ['idn-email', 'idn-hostname', 'iri', 'iri-reference'];

/** A property of that name seems present on every object, unless ajv takes the slower way and asks for own ones. */
const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);

function draftOf(document: SchemaDocument, subject: Subject): (() => Promise<Draft>) | undefined {
  const uri = isPlain(document.ready) ? document.ready.$schema : undefined;
  if (uri === undefined) return undefined;
  const name = /^https?:\/\/json-schema\.org\/(draft[-/][\d-]+)\/schema#?$/.exec(String(uri))?.[1];
  const draft = DRAFTS[name ?? ''];
  if (draft) return draft;
  const message = `is ${quote(String(uri))}, but must name draft-07, 2019-09 or 2020-12.`;
  throw problem(document, { path: ['$schema'], message }, subject);
}

/** Says what ajv cannot take in a legal schema in other words. */
function reword(bundle: Bundle): void {
  const ids = new Set<unknown>();
  for (const { ready } of bundle) {
    if (!isPlain(ready)) continue;
    // Files are told apart by their URLs, so a second use of an `$id` can go.
    if (ids.has(ready.$id)) delete ready.$id;
    ids.add(ready.$id);
    for (const [schema] of subschemas(ready)) {
      if (!Array.isArray(schema.enum) || schema.enum.length > 0) continue;
      delete schema.enum;
      schema.not = {};
    }
  }
}

export interface Compiled {
  ajv: Ajv;
  validate: ValidateFunction;
}

/**
 * Checks a bundle and compiles it: once to validate only and, if it has defaults, once more to fill those in.
 * Each gets an ajv of its own, so that no `$id` can clash and nothing is kept once the schema is gone.
 */
export async function compile(
  bundle: Bundle,
  subject: Subject,
  setUp?: (ajv: Ajv) => void,
): Promise<Compiled[]> {
  const drafts = bundle.map((document) => draftOf(document, subject));
  const main = await (drafts.find(Boolean) ?? (DRAFTS['draft/2020-12'] as () => Promise<Draft>))();
  const metas = await Promise.all(drafts.map(async (draft) => (draft ? await draft() : main).meta));
  const json = JSON.stringify(bundle.map(({ ready }) => ready));

  const variants = json.includes('"default":') ? [false, true] : [false];
  return variants.map((useDefaults) => {
    const ajv = new main.Dialect({
      ...OPTIONS,
      useDefaults,
      ownProperties: INHERITED_NAME.test(json),
      unicodeRegExp: bundle.every(fitsUnicodeMode),
      code: { source: true },
    });
    formats.default(ajv);
    for (const name of UNCHECKED_FORMATS) ajv.addFormat(name, true);
    setUp?.(ajv);
    if (!useDefaults) {
      throwAll(bundle.flatMap((document, i) => mistakesIn(document, metas[i] ?? main.meta, ajv, subject)));
      reword(bundle);
    }
    try {
      for (const { url, ready } of bundle) if (url) ajv.addSchema(ready as Schema, url);
      return { ajv, validate: ajv.compile(bundle[0].ready as Schema) };
    } catch (error) {
      throw compileFailure(bundle, error, subject);
    }
  });
}
