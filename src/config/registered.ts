import { createError, throwIfAny } from '../errors/problem.js';
import { describeValue } from '../errors/wording.js';
import { locate, sourceFromObject } from '../parse/source.js';
import { getAtPath } from '../util/path.js';
import { type RawEntry, readRawEntry } from './raw-entry.js';
import { findShapeErrors } from './shape.js';
import type { ReportConfig } from './types.js';

/** Turns the arguments of `register` into an entry. Its paths start at `cwd`. */
export function readRegisteredEntry(key: string, classOrEntry: unknown, cwd: string): RawEntry {
  const label = 'register()';
  if (typeof key !== 'string' || key === '__proto__') {
    throw createError('CONFIG_INVALID', `${describeValue(key)} cannot be a key.`, { at: { label } });
  }
  const registered = typeof classOrEntry === 'function' ? classOrEntry : undefined;
  const source = sourceFromObject({ reports: { [key]: registered ? {} : classOrEntry } }, cwd, { label });
  throwIfAny(findShapeErrors(source));

  const path = ['reports', key];
  const value = getAtPath(source.data, path) as ReportConfig | string;
  const entry = { ...readRawEntry({ kind: 'report', key }, { source, path, value }), registered };
  const { matrix } = entry.fields;
  if (matrix) {
    const reason = 'a matrix belongs in the config; register takes one key.';
    throw createError('CONFIG_INVALID', reason, { at: locate(matrix), subject: entry });
  }
  return entry;
}
