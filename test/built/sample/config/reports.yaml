baseDir: ..
include: [services.json]
discover: [found.ts]
base: { module: ./lib.ts, export: Base }
timeZone: Europe/Berlin
locale: de-DE
schemas:
  context: { required: [tenant], properties: { tenant: { type: string } } }
  meta: { properties: { group: { type: string } } }
reports:
  template: { abstract: true, module: ./lib.ts, export: Tax, params: { dropped: 1 } }
  tax.${matrix.state}:
    extends: template
    matrix: { state: [NY, CA] }
    description: Tax in ${matrix.state}
    meta: { group: tax }
    unset: [dropped]
    fixed: [state]
    params: { state: "${matrix.state}", port: "${PORT:-80}", zip: 01234, far: .inf, note: "~f $${x} ${NOTE}" }
    schema: ./tax.schema.yaml
  sales:
    module: ./lib.ts
    export: Sales
    input: { service: db, method: orders }
    params: { from: "${FROM:-${date(start of month, -1 month)}}", to: "${date(-1 day)}" }
    fileName: "{key}-{context.tenant}-{params.from}-{date}"
    columns: [id, { key: total, label: Sum, type: money, currency: EUR, decimals: 1 }, { key: at, type: datetime }]
  summary: { module: ./lib.ts, export: Summary.create, inject: { clock: clock, reports: $locator } }
  range: { module: ./lib.ts, export: makeRange, factory: true, positional: [from, to], params: { from: 1 } }
  parsed: { module: ./lib.ts, export: Parsed, params: { top: "${TOP:-3}" } }
  # Above 100 reports, the entries go into chunks. These count towards that, and take little room.
  f${matrix.a}${matrix.b}: { abstract: true, matrix: { a: &digits [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], b: *digits } }
