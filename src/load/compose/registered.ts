import { fault, throwAll } from '../../errors/fault.js';
import { describeValue } from '../../errors/wording.js';
import { valueAt } from '../../runtime/path.js';
import type { ReportConfig } from '../config.js';
import { objectSource, shapeErrors } from '../read/shape.js';
import { blame } from '../read/source.js';
import { type Draft, readDraft } from './draft.js';

/** The entry for the arguments of `register`. Its paths start at `cwd`. */
export function registeredDraft(key: string, classOrEntry: unknown, cwd: string): Draft {
  const label = 'register()';
  if (typeof key !== 'string' || key === '__proto__') {
    throw fault('CONFIG_INVALID', `${describeValue(key)} cannot be a key.`, { at: { label } });
  }
  const registered = typeof classOrEntry === 'function' ? classOrEntry : undefined;
  const source = objectSource({ reports: { [key]: registered ? {} : classOrEntry } }, cwd, { label });
  throwAll(shapeErrors(source));

  const path = ['reports', key];
  const value = valueAt(source.data, path) as ReportConfig | string;
  const entry = { ...readDraft({ kind: 'report', key }, { source, path, value }), registered };
  const { matrix } = entry.fields;
  if (matrix)
    throw blame(matrix, entry)('CONFIG_INVALID', 'a matrix belongs in the config; register takes one key.');
  return entry;
}
