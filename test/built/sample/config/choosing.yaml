# This one has what needs the built format 2.
baseDir: ..
currency: EUR
variantBy: tenant
services:
  clock: { module: ./lib.ts, export: clock }
reports:
  bill.${matrix.state}:
    matrix: { state: [NY, CA] }
    module: ["./bill-${matrix.state}.ts", ./bill.ts]
    export: Bill
    inject: { clocks: [clock, clock], tenant: $context.tenant }
    positional: [clocks, tenant, ...params]
    params: { rate: 1 }
    columns: [{ key: who, totalLabel: Sum }, { key: due, type: money, total: sum }]
  pack: { module: ./bill.ts, export: Pack, inject: { reports: $locator } }
variants:
  acme:
    bill.NY: { params: { rate: 2 } }
