import type { Ajv, Schema, ValidateFunction } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { fault, type Subject, throwAll } from '../../errors/fault.js';
import { LocatorError } from '../../errors/locator-error.js';
import { messageOf, quote, some } from '../../errors/wording.js';
import { encode } from '../../runtime/codec.js';
import { type Checks, validatorOf } from '../../runtime/compiled.js';
import type { Path } from '../../runtime/path.js';
import { formats } from '../../runtime/validation/keywords.js';
import { copyData } from '../../runtime/values.js';
import { type Placed, Source } from '../read/source.js';
import { createAjv } from './ajv.js';
import type { Bundle } from './bundle.js';
import { type Dialect, dialectOf, draftOf } from './dialects.js';
import { Linker } from './link.js';
import { mistakesIn } from './mistakes.js';
import { References } from './references.js';
import { declaredIn, rulesOf } from './rules.js';
import type { LoadedValidator } from './validators.js';
import { subschemas } from './walk.js';

const META: Record<Dialect, () => Promise<{ validate: ValidateFunction }>> = {
  '07': () => import('../../generated/meta-07.js'),
  '2019-09': () => import('../../generated/meta-2019.js'),
  '2020-12': () => import('../../generated/meta-2020.js'),
};

/** A property of that name seems present on every object, unless ajv takes the slower way and asks for own ones. */
const INHERITED_NAME = new RegExp(`"(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})"`);

/** ajv's name for the linked schema. */
const ROOT = 'report-locator-params';

const pointerTo = (path: Path) =>
  path
    .map((step) => `/${encodeURIComponent(String(step).replaceAll('~', '~0').replaceAll('/', '~1'))}`)
    .join('');

/** The schemas that the `ajv` option added, by key. */
function addedTo(ajv: Ajv, root: Placed): Map<string, Placed> {
  const added = Object.entries(ajv.schemas).filter(([, known]) => known && !known.meta);
  return new Map(
    added.map(([key, known]) => {
      const source = new Source(copyData(known?.schema), root.source.dir, { label: key, namedAt: root });
      return [key, { source, path: [], value: source.data }];
    }),
  );
}

/** The functions as source code. Throws for what exists only as a function of the app's. */
function toCode(ajv: Ajv, addresses: readonly string[], schema: unknown): string {
  const parts = subschemas(schema).map(([part]) => part);
  const refuse = (kind: string, names: unknown[]) =>
    new Error(
      `the ajv option gives the ${kind} ${some([...new Set(names)].map((name) => quote(String(name))))} as a function`,
    );
  const ownFormats = parts.flatMap(({ format }) => {
    const given = typeof format === 'string' ? ajv.formats[format] : undefined;
    return given && given !== true && !(given instanceof RegExp) && given !== formats[String(format)]
      ? format
      : [];
  });
  if (ownFormats.length > 0) throw refuse('format', ownFormats);

  const names = addresses.map((_, i) => `check${i}`);
  try {
    const code = standalone
      .default(ajv, Object.fromEntries(names.map((name, i) => [name, addresses[i]])))
      .replace(/require\("ajv\/dist\/runtime\/(equal|ucs2length)"\)\.default/g, 'keywords.$1')
      .replace(/^"use strict";/, '');
    if (/const \w+ = require\("[\w@]/.test(code)) throw new Error('it needs another package');
    return `const exports = {};${code};return [${names.map((name) => `exports.${name}`)}];`;
  } catch {
    const plain = createAjv('2020-12').RULES.keywords;
    const own = parts.flatMap(Object.keys).filter((name) => ajv.getKeyword(name) && !plain[name]);
    const functions = own.filter((name) =>
      ['validate', 'compile'].some((way) => way in Object(ajv.getKeyword(name))),
    );
    throw refuse('keyword', functions.length > 0 ? functions : own);
  }
}

/** Links a bundle, refuses its mistakes, and compiles it with the tests that its defaults need. */
export async function compile(
  bundle: Bundle,
  subject: Subject,
  setUp?: (ajv: Ajv) => void,
): Promise<LoadedValidator> {
  const { root, files } = bundle;
  const invalid = (reason: string, cause: unknown) =>
    fault('SCHEMA_INVALID', `${reason}: ${messageOf(cause)}`, {
      at: root.source.position(root.path),
      subject,
      cause,
    });
  const drafts = [root, ...files.values()].map((one) =>
    one instanceof LocatorError ? undefined : draftOf(one),
  );
  const dialect = dialectOf(drafts.find(Boolean) ?? '2020-12');
  const { validate: meta } = await META[dialect]();

  const ajv = createAjv(dialect);
  try {
    setUp?.(ajv);
  } catch (error) {
    throw invalid('the ajv option threw', error);
  }
  const isMetaSchema = (uri: string) =>
    /^https?:\/\/json-schema\.org\//.test(uri) && Boolean(ajv.getSchema(uri));
  const linked = new Linker(new References(bundle, addedTo(ajv, root)), dialect, subject, isMetaSchema).link(
    root,
  );
  throwAll(mistakesIn(linked, { document: root, steps: [] }, meta, ajv, subject));

  try {
    const { schema } = linked;
    const { rules, tests } = rulesOf(schema);
    const addresses = [ROOT, ...tests.map((path) => `${ROOT}#${pointerTo(path)}`)];
    ajv.opts.ownProperties ||= INHERITED_NAME.test(encode(schema));
    ajv.addSchema(schema as Schema, ROOT);
    const checks = addresses.map((address) => ajv.getSchema(address)) as unknown as Checks;
    const data = encode({ schema: linked.unchanged ? root.value : schema, rules });
    const declared = declaredIn(schema);
    const store = () => ({ data, code: toCode(ajv, addresses, schema), declared });
    return { ...validatorOf(data, checks), varies: setUp !== undefined, declared, store };
  } catch (error) {
    throw invalid('the schema does not compile', error);
  }
}
