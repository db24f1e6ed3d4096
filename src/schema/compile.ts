import type { Ajv, Schema, ValidateFunction } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import type { LocatorError } from '../errors/locator-error.js';
import { createError, type Subject, throwIfAny } from '../errors/problem.js';
import { formatList, getMessage, quote } from '../errors/wording.js';
import type { DeclaredNames } from '../json-schema/child-schemas.js';
import { compileRules, findDeclaredParams } from '../json-schema/compile-rules.js';
import { formats } from '../json-schema/keywords.js';
import { listSubschemas } from '../json-schema/subschemas.js';
import {
  assembleValidator,
  type CheckFunction,
  type CheckFunctions,
  encodeValidatorData,
  type Gatherer,
  type Validator,
} from '../json-schema/validator.js';
import { type Located, locate, Source } from '../parse/source.js';
import { deepCopy } from '../util/copy.js';
import type { Path } from '../util/path.js';
import { encodeTaggedJson } from '../util/tagged-json.js';
import { isPlainObject } from '../util/values.js';
import { acceptsFormat, createAjv } from './ajv.js';
import { type BundlePlace, listReadableFiles, type SchemaBundle } from './bundle.js';
import { type Dialect, getDraft, toDialect } from './dialects.js';
import { limitGathering, patchAjvKeywords } from './gather.js';
import { SchemaLinker } from './link.js';
import { findSchemaMistakes } from './mistakes.js';
import { type LinkedSchema, ReferenceResolver, type SchemaNode } from './references.js';

const META_VALIDATORS: Record<Dialect, () => Promise<{ validate: ValidateFunction }>> = {
  '07': () => import('../generated/meta-07.js'),
  '2019-09': () => import('../generated/meta-2019.js'),
  '2020-12': () => import('../generated/meta-2020.js'),
};

/**
 * Matches names such as "constructor", which every object seems to have unless ajv checks for own properties.
 * That check is slower.
 */
const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);

/** ajv's name for the linked schema. */
const ROOT_SCHEMA_ID = 'report-locator-params';
const GATHERER_ID = 'report-locator-gatherer';

export const toPointer = (path: Path) =>
  path
    .map((step) => `/${encodeURIComponent(String(step).replaceAll('~', '~0').replaceAll('/', '~1'))}`)
    .join('');

/** Returns the schemas that the `ajv` option added, by key. */
function getAddedSchemas(ajv: Ajv, root: Located): Map<string, Located> {
  const added = Object.entries(ajv.schemas).filter(([, known]) => known && !known.meta);
  return new Map(
    added.map(([key, known]) => {
      const source = new Source(deepCopy(known?.schema), root.source.dir, { label: key, namedAt: root });
      return [key, { source, path: [], value: source.data }];
    }),
  );
}

/**
 * Returns the compiled functions as source code. It throws for a keyword or format that is a function of the
 * app's.
 */
function toStandaloneCode(ajv: Ajv, addresses: readonly string[], schema: unknown): string {
  const parts = listSubschemas(schema).map(([part]) => part);
  const refuse = (kind: string, names: unknown[]) =>
    new Error(
      `the ajv option gives the ${kind} ${formatList([...new Set(names)].map((name) => quote(String(name))))} as a function`,
    );
  const ownFormats = parts.flatMap(({ format }) => {
    const given = typeof format === 'string' ? ajv.formats[format] : undefined;
    return given && given !== true && !(given instanceof RegExp) && given !== formats[String(format)]
      ? format
      : [];
  });
  if (ownFormats.length > 0) throw refuse('format', ownFormats);

  const names = addresses.map((_, i) => `check${i}`);
  const exported = {
    ...Object.fromEntries(names.map((name, i) => [name, addresses[i]])),
    gather: GATHERER_ID,
  };
  try {
    const code = standalone
      .default(ajv, exported)
      .replace(/require\("ajv\/dist\/runtime\/(equal|ucs2length)"\)\.default/g, 'keywords.$1')
      .replace(/^"use strict";/, '');
    if (/const \w+ = require\("[\w@]/.test(code)) throw new Error('it needs another package');
    const checks = `[${names.map((name) => `exports.${name}`)}]`;
    const getGatherer = '() => ({ gather: exports.gather, budget })';
    return `const exports = {}, budget = { left: 0 };${code};return Object.assign(${checks}, { getGatherer: ${getGatherer} });`;
  } catch {
    const plain = createAjv('2020-12').RULES.keywords;
    const own = parts.flatMap(Object.keys).filter((name) => ajv.getKeyword(name) && !plain[name]);
    const functions = own.filter((name) =>
      ['validate', 'compile'].some((way) => way in Object(ajv.getKeyword(name))),
    );
    throw refuse('keyword', functions.length > 0 ? functions : own);
  }
}

/** Returns the place where a subschema was written. */
export function getPlace({ origins }: LinkedSchema, schema: unknown, root: Located): BundlePlace {
  const { document, steps } = origins.get(schema) as SchemaNode;
  return document === root ? { steps } : { file: document.source.file ?? '', steps };
}

function compileLinkedSchema(ajv: Ajv, linked: LinkedSchema, root: Located): LoadedValidator {
  const { schema } = linked;
  const text = encodeTaggedJson(schema);
  const { rules, textRules, tests, withDefault } = compileRules(schema, (format) =>
    acceptsFormat(ajv, format, ''),
  );
  const addresses = [ROOT_SCHEMA_ID, ...tests.map((path) => `${ROOT_SCHEMA_ID}#${toPointer(path)}`)];
  ajv.opts.ownProperties ||= INHERITED_NAME.test(text);
  // With this option, `anyOf` tries every branch even after one has passed.
  if (!/"unevaluated(?:Properties|Items)"/.test(text)) ajv.opts.unevaluated = false;
  patchAjvKeywords(ajv);
  const budget = limitGathering(ajv);
  ajv.addSchema(schema as Schema, ROOT_SCHEMA_ID);
  const checks = addresses.map((address) => ajv.getSchema(address)) as unknown as CheckFunctions;

  function getGatherer(): Gatherer {
    if (!ajv.schemas[GATHERER_ID]) {
      ajv.opts.allErrors = true;
      // ajv would return the first function again for the same object.
      ajv.addSchema((isPlainObject(schema) ? { ...schema } : { allOf: [schema] }) as Schema, GATHERER_ID);
    }
    return { gather: ajv.getSchema(GATHERER_ID) as CheckFunction, budget };
  }

  const shown = linked.unchanged ? root.value : schema;
  const hasOtherReferences = linked.unchanged && /"\$ref":"(?!#[/"])|"\$id"/.test(encodeTaggedJson(shown));
  const data = encodeValidatorData({
    schema: shown as Validator['schema'],
    linked: hasOtherReferences ? schema : undefined,
    rules,
    textRules,
  });
  const defaultPlaces = withDefault.map((part) => getPlace(linked, part, root));
  const notes = { declared: findDeclaredParams(schema), defaultPlaces };
  function store(): StoredValidator {
    getGatherer();
    return { data, code: toStandaloneCode(ajv, addresses, schema), ...notes };
  }
  return { ...assembleValidator(data, checks), getGatherer, ...notes, store };
}

function schemaFailedError(reason: string, cause: unknown, root: Located, subject: Subject): LocatorError {
  return createError('SCHEMA_INVALID', `${reason}: ${getMessage(cause)}`, {
    at: locate(root),
    subject,
    cause,
  });
}

/** Links a bundle and refuses its mistakes. It returns the schema with the ajv that is set up for it. */
export async function linkSchema(bundle: SchemaBundle, subject: Subject, configureAjv?: (ajv: Ajv) => void) {
  const { root } = bundle;

  const documents = [root, ...listReadableFiles(bundle)];
  const dialect = toDialect(documents.map(getDraft).find(Boolean) ?? '2020-12');
  const { validate: meta } = await META_VALIDATORS[dialect]();

  const ajv = createAjv(dialect);
  try {
    // The ajv-errors plugin insists on this option.
    ajv.opts.allErrors = true;
    configureAjv?.(ajv);
    ajv.opts.allErrors = false;
  } catch (error) {
    throw schemaFailedError('the ajv option threw', error, root, subject);
  }
  const isMetaSchema = (uri: string) =>
    /^https?:\/\/json-schema\.org\//.test(uri) && Boolean(ajv.getSchema(uri));
  const references = new ReferenceResolver(bundle, getAddedSchemas(ajv, root));
  const linked = new SchemaLinker(references, dialect, subject, isMetaSchema).link(root);
  throwIfAny(findSchemaMistakes(linked, { document: root, steps: [] }, meta, ajv, subject));

  return { ajv, linked };
}

/** Compiles a bundle, together with the rules for its defaults and its text. */
export async function compileSchema(
  bundle: SchemaBundle,
  subject: Subject,
  configureAjv?: (ajv: Ajv) => void,
): Promise<LoadedValidator> {
  const { ajv, linked } = await linkSchema(bundle, subject, configureAjv);
  try {
    return { ...compileLinkedSchema(ajv, linked, bundle.root), varies: configureAjv !== undefined };
  } catch (error) {
    throw schemaFailedError('the schema does not compile', error, bundle.root, subject);
  }
}

/** What the Node half knows of a schema, beyond what a call needs. */
interface SchemaNotes {
  declared: DeclaredNames;
  /** The subschema of each default, by its number.  */
  defaultPlaces: BundlePlace[];
}

/** A validator in the form that the cache and a built catalogue hold. It runs without ajv. */
export interface StoredValidator extends SchemaNotes {
  /** Its `ValidatorData`, as tagged JSON. */
  data: string;
  /** The body of a function that returns the `CheckFunctions`. It may use json-schema/keywords.ts as `keywords`. */
  code: string;
}

export interface LoadedValidator extends Validator, SchemaNotes {
  /** Returns the stored form, or throws an `Error` that names what cannot be stored. */
  store(): StoredValidator;
}
