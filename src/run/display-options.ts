// Lays the options of a call that concern its output over those of the entry and the config.

import type { Catalog, Entry } from '../core/catalog.js';
import type { DisplayOptions } from '../core/types.js';
import { createError } from '../errors/problem.js';
import {
  findEntryColumnMistake,
  hasKey,
  lacksCurrency,
  layColumnsOver,
  NO_CURRENCY,
} from '../output/headings.js';
import { FALLBACKS, isUsableOption } from '../output/options.js';
import { asDataset } from '../output/rows.js';
import type { Column, RenderOptions } from '../output/types.js';
import type { Environment } from '../params/variables.js';
import { isAbsent } from '../util/values.js';

/** Returns the options for a report's `display` and for our formats: those of the call, laid over those of the config. */
export function getDisplayOptions(
  given: DisplayOptions | undefined,
  entry: Entry,
  catalog: Catalog,
): RenderOptions {
  const { input: _input, coerce: _coerce, context: _context, ...options } = given ?? {};
  const { timeZone, locale, currency } = catalog.defaultOptions;
  const columns = entry.columns && getEntryColumns(entry, catalog.env);
  if (columns && Array.isArray(options.columns) && options.columns.every(hasKey)) {
    // A call that picks some of the entry's columns keeps their labels and types. A malformed option is refused later.
    options.columns = layColumnsOver(options.columns, columns);
  }
  const configured = { timeZone, locale, columns };
  for (const name of ['timeZone', 'locale', 'columns'] as const) {
    if (!configured[name]) continue;
    if (isAbsent(options[name])) Reflect.set(options, name, configured[name]);
    else if (!isUsableOption(name, options[name])) Reflect.set(options, FALLBACKS, configured);
  }
  if (currency) options.currency ??= currency;
  return options;
}

/** Blames the entry for a `money` column that gets a currency from nowhere. The format could name no line. */
export function requireCurrencies({ columns, currency }: RenderOptions, entry: Entry, output: unknown): void {
  const dataset = entry.columns && isAbsent(currency) ? asDataset(output) : undefined;
  if (!dataset || !Array.isArray(columns) || !columns.every(hasKey)) return;
  const own = Array.isArray(dataset.columns) ? dataset.columns : [];
  const lackingKeys = layColumnsOver(columns, own)
    .filter(lacksCurrency)
    .map((column) => Object(column).key);
  const isAtFault = (column: unknown) => lacksCurrency(column) && lackingKeys.includes(Object(column).key);
  const index = entry.columns?.list.findIndex(isAtFault) ?? -1;
  if (index < 0) return;
  throw createError('CONFIG_INVALID', `column ${index + 1} ${NO_CURRENCY}`, {
    at: entry.columns?.eachAt?.[index],
    subject: entry,
  });
}

/** Returns a copy of the entry's `columns`, with their variables filled in. */
export function getEntryColumns(entry: Entry, env: Environment): Column[] {
  const columns = env.fill(entry.columns?.list ?? [], entry) as Column[];
  for (const [index, column] of columns.entries()) {
    // The config's schema has checked each field by itself, but for what a variable brings.
    const mistake = findEntryColumnMistake(column);
    if (!mistake) continue;
    throw createError('CONFIG_INVALID', `column ${index + 1} ${mistake}`, {
      at: entry.columns?.at,
      subject: entry,
      env,
    });
  }
  return columns;
}
