import { MAX_DEPTH } from '../util/copy.js';

/** What a config may hold before it is refused with `LIMIT_EXCEEDED`. */
export const LIMITS = {
  fileBytes: 10 * 1024 * 1024,
  depth: MAX_DEPTH,
  /** The number of reports and services together. It also limits how often files are included. */
  keys: 100_000,
  generatedKeyLength: 1000,
  /** The number of values in one file, if its aliases were written out. */
  values: 5_000_000,
} as const;

export const TOO_MANY_KEYS = 'there are more than 100,000 keys, which is the limit.';

/** A config that cannot be loaded is refused with at most this many errors. */
export const MAX_CONFIG_ERRORS = 1000;
