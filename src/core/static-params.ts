// Finds two mistakes with `static params` that would otherwise give a wrong report and no message. It is loaded only for
// a class that has that property.

import type { LocatorError } from '../errors/locator-error.js';
import { createWarning } from '../errors/problem.js';
import { quote } from '../errors/wording.js';
import { StaticParams } from '../params/standard/index.js';
import { describeLookalike, listKeptNames } from '../params/standard/inspect.js';
import { deepCopy } from '../util/copy.js';
import { getAtPath } from '../util/path.js';
import type { PlainObject } from '../util/values.js';
import type { Entry } from './catalog.js';
import type { LoadedExport } from './exports.js';
import { getStatic, getStaticParams, warnOnce } from './load-export.js';

export function readStaticParams(exported: LoadedExport): StaticParams | undefined {
  const standard = getStaticParams(exported);
  return standard && new StaticParams(getStatic(exported, 'params'), standard);
}

/** Also warns of the mistakes. */
export async function prepareStaticParams(entry: Entry, exported: LoadedExport, configured: PlainObject) {
  for (const warning of await findStaticParamsWarnings(entry, exported, configured))
    warnOnce(exported, warning);
  return readStaticParams(exported);
}

/** Returns those of `names` that `static params` does not declare, and leaves out of its output. */
export async function findDroppedParams(
  exported: LoadedExport,
  configured: PlainObject,
  names: readonly string[],
): Promise<string[]> {
  const kept = listKeptNames(getStatic(exported, 'params'));
  if (kept) return names.filter((name) => !kept.includes(name));
  const schema = names.length > 0 ? readStaticParams(exported) : undefined;
  const shape = schema?.shapeForNames;
  const undeclared = names.filter(
    (name) => Object.hasOwn(configured, name) && shape?.getChild(name).schemas.length === 0,
  );
  if (!schema || !shape?.isObject || undeclared.length === 0) return [];
  // A schema that refuses the configured params alone, or fails on them, tells us nothing.
  const result = await (async () => schema.validate(deepCopy(configured), false))().catch(() => undefined);
  return result && !result.issues
    ? undeclared.filter((name) => getAtPath(result, ['value', name]) === undefined)
    : [];
}

export async function findStaticParamsWarnings(
  entry: Entry,
  exported: LoadedExport,
  configured: PlainObject,
): Promise<LocatorError[]> {
  const lookalike = describeLookalike(getStatic(exported, 'params'));
  if (lookalike)
    return [
      createWarning(
        'SCHEMA_INVALID',
        `${exported.name}.params validates nothing, because it ${lookalike}`,
        exported.site,
      ),
    ];
  const fixed = entry.fixed?.filter((name) => Object.hasOwn(configured, name)) ?? [];
  return (await findDroppedParams(exported, configured, fixed)).map((name) => {
    const reason = `fixes ${quote(name)}, but ${exported.name}.params drops that param, so the report never gets it.`;
    return createWarning('CONFIG_INVALID', reason, { at: entry.params[name]?.nameAt, subject: entry });
  });
}
