import type { ResolvedEntry } from '../../config/resolved-entry.js';
import { parseTemplates } from '../../config/templates.js';
import { describeReport } from '../../core/describe.js';
import { describeParams } from '../../core/params-schema.js';
import { render } from '../../core/running.js';
import { formatPosition } from '../../errors/problem.js';
import { escapeControls } from '../../errors/wording.js';
import { toJson } from '../../output/values.js';
import { asWritten } from '../../params/variables.js';
import { type Located, locate } from '../../parse/source.js';
import { isPlainObject, type PlainObject } from '../../util/values.js';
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

export async function explainCommand(
  key: string,
  flags: CommonFlags & { paramsSchema?: boolean },
): Promise<void> {
  // With `json`, whatever a report's module prints goes to stderr.
  await withSnapshot({ ...flags, json: Boolean(flags.json ?? flags.paramsSchema) }, async (snapshot) => {
    if (flags.paramsSchema) return printResult(toJson(await describeParams(snapshot, key, undefined)));
    const description = await describeReport(snapshot, key);
    if (flags.json) return printResult(toJson(description));

    const { raw } = snapshot.getReport(key) as ResolvedEntry;
    const row = (name: string, located: Located, matrixOnly = false) => {
      const value = asWritten(parseTemplates(located, raw, matrixOnly));
      return { name, value: toInlineJson(value), from: formatPosition(locate(located, true)) };
    };
    const {
      module,
      export: named,
      factory,
      positional,
      input,
      columns,
      fileName,
      extends: parent,
      unset,
    } = raw.fields;
    const fields = [
      ...(module ? [row('module', module)] : []),
      named ? row('export', named) : { name: 'export', value: toInlineJson(description.export) },
      ...Object.entries({ factory, positional, input, columns, fileName, extends: parent, unset }).flatMap(
        ([name, one]) => (one ? row(name, one) : []),
      ),
      ...raw.fixed.map((list) => row('fixed', list)),
      ...[...raw.inject.all].map(([name, service]) => row(`inject.${name}`, service)),
    ];
    const sections = {
      Entry: fields,
      Params: [...raw.params.all].map(([name, value]) => row(name, value)),
      Meta: [...raw.meta.all].map(([name, value]) => row(name, value, true)),
      Accepts: description.schemas.flatMap(describeSchemaAsRows),
    };
    const tables = Object.entries(sections).flatMap(([title, rows]) =>
      rows.length > 0 ? render({ title, rows }) : [],
    );
    const heading = escapeControls([key, description.description].filter(Boolean).join(': '));
    await printResult([heading, ...(await Promise.all(tables))].join('\n\n'));
  });
}
