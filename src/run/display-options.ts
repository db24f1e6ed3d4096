// Lays the options of a call that concern its output over those of the entry and the config.

import type { Catalog, Entry } from '../core/catalog.js';
import type { DisplayOptions } from '../core/types.js';
import { createError } from '../errors/problem.js';
import { findTypeMistake, hasKey, layColumnsOver } from '../output/headings.js';
import { readOption } from '../output/options.js';
import type { Column, RenderOptions } from '../output/types.js';
import type { Environment } from '../params/variables.js';

/** Returns the options for a report's `display` and for our formats: those of the call, laid over those of the config. */
export function getDisplayOptions(
  given: DisplayOptions | undefined,
  entry: Entry,
  catalog: Catalog,
): RenderOptions {
  const { input: _input, coerce: _coerce, context: _context, ...options } = given ?? {};
  for (const name of ['timeZone', 'locale'] as const) {
    if (catalog.defaultOptions[name])
      options[name] = readOption(options, name) ?? catalog.defaultOptions[name];
  }
  if (entry.columns)
    options.columns = chooseColumns(readOption(options, 'columns'), getEntryColumns(entry, catalog.env));
  return options;
}

/** Returns a copy of the entry's `columns`, with their variables filled in. */
export function getEntryColumns(entry: Entry, env: Environment): Column[] {
  const columns = env.fill(entry.columns?.list ?? [], entry) as Column[];
  for (const [index, column] of columns.entries()) {
    // The config's schema has checked all but what a variable brings.
    const mistake = findTypeMistake(column);
    if (!mistake) continue;
    throw createError('CONFIG_INVALID', `column ${index + 1} ${mistake}`, {
      at: entry.columns?.at,
      subject: entry,
      env,
    });
  }
  return columns;
}

/** A call that picks some of the entry's columns keeps their labels and types. A malformed option is refused later. */
function chooseColumns(ofCall: RenderOptions['columns'], ofEntry: Column[]): readonly Column[] {
  return ofCall?.every(hasKey) ? layColumnsOver(ofCall, ofEntry) : (ofCall ?? ofEntry);
}
