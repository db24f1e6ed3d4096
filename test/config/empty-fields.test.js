import { expect, test } from 'vitest';

import { expectError, failure, loadedOnly, open } from '../support/project.js';

test('an optional field that is left empty counts as not given', async () => {
  const fields = 'description export factory positional extends unset abstract'.split(' ');
  const entry = (more) =>
    ['module: ./echo.js', ...[...fields, ...more].map((name) => `${name}:`)].join('\n    ');
  const locator = await open(
    `baseDir:\nservices:\n  s:\n    ${entry(['dispose'])}\nreports:\n  a:\n    ${entry(['input', 'matrix'])}`,
  );
  expect([await locator.generate('a', { n: 1 }), locator.list()[0].description]).toEqual([
    { n: 1 },
    undefined,
  ]);
});

loadedOnly.each(['schema', 'fixed'])(
  'an empty %s is refused, since it would switch a check off',
  async (name) => {
    expectError(
      await failure(open(`reports:\n  a:\n    module: ./echo.js\n    ${name}: ~`)),
      'CONFIG_INVALID',
      `4:${name.length + 7}`,
      name,
    );
  },
);
