import { formatPosition } from '../../errors/fault.js';
import { printable } from '../../errors/wording.js';
import { withTemplates } from '../../load/compose/templates.js';
import type { Placed } from '../../load/read/source.js';
import type { Settled } from '../../load/settled.js';
import { toJson } from '../../output/json.js';
import { render } from '../../output/render.js';
import { describe } from '../../runtime/describe.js';
import { type Data, isPlain } from '../../runtime/values.js';
import { asWritten } from '../../runtime/variables.js';
import { type CommonFlags, withConfig } from '../open.js';
import { print } from '../terminal.js';

const inline = (value: unknown) => toJson(value, 0);

/** A row for each parameter that a schema names, and one for whatever else it says. */
function accepted(schema: unknown): object[] {
  if (!isPlain(schema)) return [{ name: '(all)', rules: inline(schema) }];
  const { properties, required, type: _type, $schema: _draft, $id: _id, ...others } = schema;
  const rules = (part: Data) =>
    Object.entries(part)
      .map(([keyword, value]) => `${keyword}: ${inline(value)}`)
      .join(', ');
  const mandatory: unknown[] = Array.isArray(required) ? required : [];
  const named = {
    ...Object.fromEntries(mandatory.map((name) => [name, {}])),
    ...(isPlain(properties) && properties),
  };
  const rows = Object.entries(named).map(([name, part]) => {
    const { type, description, ...rest } = isPlain(part) ? part : ({ allowed: part } as Data);
    const kind = [[type].flat().join(' or '), mandatory.includes(name) && 'required']
      .filter(Boolean)
      .join(', ');
    return { name, type: kind, rules: rules(rest), ...(description !== undefined && { description }) };
  });
  return Object.keys(others).length > 0 ? [...rows, { name: '(all)', rules: rules(others) }] : rows;
}

export async function explain(key: string, flags: CommonFlags): Promise<void> {
  await withConfig(flags, async (registry) => {
    const description = await describe(registry, key);
    if (flags.json) return print(toJson(description));

    const { draft } = registry.report(key) as Settled;
    const row = (name: string, placed: Placed, lenient = false) => {
      const value = asWritten(withTemplates(placed, draft, lenient));
      return { name, value: inline(value), from: formatPosition(placed.source.position(placed.path, true)) };
    };
    const { module, export: named, factory, positional, input, extends: parent, unset } = draft.fields;
    const fields = [
      ...(module ? [row('module', module)] : []),
      named ? row('export', named) : { name: 'export', value: inline(description.export) },
      ...Object.entries({ factory, positional, input, extends: parent, unset }).flatMap(([name, one]) =>
        one ? row(name, one) : [],
      ),
      ...draft.fixed.map((list) => row('fixed', list)),
      ...[...draft.inject.all].map(([name, service]) => row(`inject.${name}`, service)),
    ];
    const sections = {
      Entry: fields,
      Params: [...draft.params.all].map(([name, value]) => row(name, value)),
      Meta: [...draft.meta.all].map(([name, value]) => row(name, value, true)),
      Accepts: description.schemas.flatMap(accepted),
    };
    const tables = Object.entries(sections).flatMap(([title, rows]) =>
      rows.length > 0 ? render({ title, rows }) : [],
    );
    const heading = printable([key, description.description].filter(Boolean).join(': '));
    await print([heading, ...(await Promise.all(tables))].join('\n\n'));
  });
}
