// Windows is not among our hosts, so what depends on its paths is a function of the `path` module.
import { win32 } from 'node:path';
import { expect, test } from 'vitest';
import {
  listAncestors as ancestors,
  relativePath,
  toSpecifier as specifierOf,
  stepsWithin,
} from '../../src/system/paths.ts';

// biome-ignore format: a table
test.each([
  ['C:\\app\\src\\a.ts', ['src', 'a.ts'], 'src/a.ts', './src/a.ts'],
  ['c:\\APP\\a.ts', ['a.ts'], 'a.ts', './a.ts'],
  ['C:\\app\\..a.ts', ['..a.ts'], '..a.ts', './..a.ts'],
  ['C:\\apple\\a.ts', undefined, '../apple/a.ts', '../apple/a.ts'],
  ['D:\\app\\a.ts', undefined, undefined, 'D:/app/a.ts'],
  ['\\\\server\\share\\a.ts', undefined, undefined, '//server/share/a.ts'],
])('%s, seen from C:\\app', (file, steps, way, specifier) => {
  const dir = 'C:\\app';
  expect([stepsWithin(dir, file, win32), relativePath(file, dir, win32), specifierOf(file, dir, win32)]).toEqual([steps, way, specifier]);
  expect(win32.resolve(dir, specifier).toLowerCase()).toBe(file.toLowerCase());
});

test('the way up ends at the drive or the share', () => {
  expect(ancestors('C:\\a\\b', win32)).toEqual(['C:\\a\\b', 'C:\\a', 'C:\\']);
  expect(ancestors('\\\\server\\share\\a', win32).at(-1)).toBe('\\\\server\\share\\');
});
