properties:
  port: { type: integer }
  zip: { type: string, minLength: 5, pattern: '^\d+$' }
  day: { type: string, format: date, formatMinimum: 2020-01-01 }
  price: { type: number, multipleOf: 0.01 }
  pair: { const: [1, 2] }
  ids: { type: array, items: { type: integer }, uniqueItems: true }
  out: { $ref: "#/$defs/out" }
if: { required: [day] }
then: { properties: { zone: { default: UTC } } }
$defs:
  out:
    anyOf:
      - { properties: { kind: { const: pdf }, paper: { default: A4 } } }
      - { properties: { kind: { const: csv }, sep: { default: "," } } }
