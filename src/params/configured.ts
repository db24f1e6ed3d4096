import type { PlainObject } from '../util/values.js';
import { getToday, type Moment } from './dates.js';
import type { ParamsEntry } from './entry.js';
import type { Environment } from './variables.js';

/** An entry's params with their variables filled in. */
export interface ConfiguredValues {
  /** Set if they have a `${date(…)}`. It returns the day that counts as today for a call. */
  getToday: ((moment: Moment | undefined) => string) | undefined;
  fill(today?: string): PlainObject;
}

/** Fills in the variables of an entry's params once, which shows whether they depend on the day. */
export function readConfiguredValues(
  entry: ParamsEntry,
  env: Environment,
  defaultOptions: Moment,
): ConfiguredValues {
  const fill = (today: () => string) =>
    Object.fromEntries(
      Object.entries(entry.params).map(([name, { value }]) => [name, env.fill(value, entry, today)]),
    );
  let hasDates = false;
  const values = fill(() => {
    hasDates = true;
    return getToday({}, defaultOptions);
  });
  return {
    getToday: hasDates ? (moment?: Moment) => getToday(moment ?? {}, defaultOptions) : undefined,
    fill: (today) => (today === undefined ? values : fill(() => today)),
  };
}
