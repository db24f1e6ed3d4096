# This one is built as CommonJS, and is small enough to keep its entries in the main file.
reports:
  echo: { module: ../echo.cjs, params: { a: 1 }, schema: { properties: { b: { type: integer, multipleOf: 2, default: 2 } } } }
