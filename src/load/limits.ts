import { MOST_LEVELS } from '../runtime/values.js';

/** What a config may hold before it is refused with `LIMIT_EXCEEDED`. */
export const LIMITS = {
  fileBytes: 10 * 1024 * 1024,
  depth: MOST_LEVELS,
  /** Reports and services together; also the number of times files are included. */
  keys: 100_000,
  generatedKeyLength: 1000,
  /** In one file, with its aliases written out. */
  values: 5_000_000,
} as const;

export const TOO_MANY_KEYS = 'there are more than 100,000 keys, which is the limit.';

/** A config that cannot be loaded is refused with its first so many errors; the rest would help nobody. */
export const MOST_ERRORS = 1000;
