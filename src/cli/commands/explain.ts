import type { ResolvedEntry } from '../../config/resolved-entry.js';
import { parseTemplates } from '../../config/templates.js';
import { describeEntry } from '../../core/describe.js';
import { describeParams } from '../../core/params-schema.js';
import { render } from '../../core/running.js';
import { LocatorError } from '../../errors/locator-error.js';
import { catchLocatorError, formatPosition } from '../../errors/problem.js';
import { escapeControls, quote } from '../../errors/wording.js';
import { toJson } from '../../output/values.js';
import { asWritten } from '../../params/variables.js';
import { type Located, locate } from '../../parse/source.js';
import { isPlainObject, type PlainObject } from '../../util/values.js';
import { parseContextFlag } from '../run/arguments.js';
import { type CommonFlags, withSnapshot } from '../session.js';
import { printResult } from '../terminal.js';

const toInlineJson = (value: unknown) => toJson(value, 0);

/** Returns a row for each param that a schema names, and one for whatever else the schema says. */
function describeSchemaAsRows(schema: unknown): object[] {
  if (!isPlainObject(schema)) return [{ name: '(all)', rules: toInlineJson(schema) }];
  const { properties, required, type: _type, $schema: _draft, $id: _id, ...others } = schema;
  const rules = (part: PlainObject) =>
    Object.entries(part)
      .map(([keyword, value]) => `${keyword}: ${toInlineJson(value)}`)
      .join(', ');
  const mandatory: unknown[] = Array.isArray(required) ? required : [];
  const named = {
    ...Object.fromEntries(mandatory.map((name) => [name, {}])),
    ...(isPlainObject(properties) && properties),
  };
  const rows = Object.entries(named).map(([name, part]) => {
    const { type, description, ...rest } = isPlainObject(part) ? part : ({ allowed: part } as PlainObject);
    const kind = [[type].flat().join(' or '), mandatory.includes(name) && 'required']
      .filter(Boolean)
      .join(', ');
    return { name, type: kind, rules: rules(rest), ...(description !== undefined && { description }) };
  });
  return Object.keys(others).length > 0 ? [...rows, { name: '(all)', rules: rules(others) }] : rows;
}

/** The fields that get one row each, if the entry has them. */
const PLAIN_FIELDS = [
  'factory',
  'positional',
  'input',
  'dispose',
  'columns',
  'fileName',
  'extends',
  'unset',
] as const;

/** Returns the rows that say what an entry has, where each value was written, and which earlier values it replaced. */
function listEntryRows({ raw, moduleCandidates, chosenModule }: ResolvedEntry, exportName: string) {
  const row = (name: string, located: Located, matrixOnly = false) => {
    // A value that has been replaced may have a mistake that never counts.
    const value = catchLocatorError(() => asWritten(parseTemplates(located, raw, matrixOnly)));
    const shown = toInlineJson(value instanceof LocatorError ? located.value : value);
    return { name, value: shown, from: formatPosition(locate(located, true)) };
  };
  function listReplaced(winner: Located, written: readonly Located[]) {
    const { from } = row('', winner);
    const rows = written.toReversed().map((one) => row('  replaces', one));
    // A template that is inherited in two ways was written only once.
    return [...new Map(rows.map((one) => [one.from, one])).values()].filter((one) => one.from !== from);
  }

  const { module, export: named } = raw.fields;
  const taken = Number(chosenModule?.path.at(-1) ?? 0);
  return {
    Entry: [
      ...moduleCandidates.slice(taken, taken + 1).map((one) => row('module', one)),
      ...moduleCandidates.slice(0, taken).map((one) => row('  not found', one)),
      ...moduleCandidates.slice(taken + 1).map((one) => row('  not needed', one)),
      ...(module ? listReplaced(module, raw.replacedModules ?? []) : []),
      named ? row('export', named) : { name: 'export', value: toInlineJson(exportName) },
      ...PLAIN_FIELDS.flatMap((name) => (raw.fields[name] ? row(name, raw.fields[name]) : [])),
      ...raw.fixed.map((list) => row('fixed', list)),
      ...[...raw.inject.all].map(([name, service]) => row(`inject.${name}`, service)),
    ],
    Params: [...raw.params.all].flatMap(([name, value]) => [
      row(name, value),
      ...listReplaced(value, raw.params.listWritten(name)),
    ]),
    Meta: [...raw.meta.all].map(([name, value]) => row(name, value, true)),
  };
}

/** `asked` is the value that the context has for `variantBy`. */
function describeChoice({ variant }: ResolvedEntry, asked: string | undefined): string {
  if (asked === undefined) return '';
  return variant === undefined
    ? ` (standard, not changed for ${quote(asked)})`
    : ` (variant ${quote(variant)})`;
}

export async function explainCommand(
  key: string,
  flags: CommonFlags & { paramsSchema?: boolean; context?: string },
): Promise<void> {
  const context = flags.context === undefined ? undefined : await parseContextFlag(flags.context);
  // With `json`, whatever a report's module prints goes to stderr.
  await withSnapshot({ ...flags, json: Boolean(flags.json ?? flags.paramsSchema) }, async (snapshot) => {
    const { catalog } = snapshot;
    const service = catalog.reports.get(key) ? undefined : catalog.services.get(key);
    const entry = service ?? (snapshot.chooseReport(key, context) as ResolvedEntry);
    if (flags.paramsSchema) return printResult(toJson(await describeParams(catalog, entry, undefined)));
    const description = await describeEntry(catalog, entry);
    if (flags.json) return printResult(toJson(description));

    const sections = {
      ...listEntryRows(entry, description.export),
      Accepts: description.schemas.flatMap(describeSchemaAsRows),
    };
    const tables = Object.entries(sections).flatMap(([title, rows]) =>
      rows.length > 0 ? render({ title, rows }) : [],
    );
    const note = service ? ' (service)' : describeChoice(entry, snapshot.readVariant(context));
    const heading = escapeControls([key + note, description.description].filter(Boolean).join(': '));
    await printResult([heading, ...(await Promise.all(tables))].join('\n\n'));
  });
}
