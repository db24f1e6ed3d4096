/** What a config may hold before it is refused with `LIMIT_EXCEEDED`. */
export const LIMITS = {
  fileBytes: 10 * 1024 * 1024,
  /** Of data, and of chains of `include`, `extends` and `inject`. */
  depth: 100,
  /** Reports and services together; also the number of times files are included. */
  keys: 100_000,
  generatedKeyLength: 1000,
  /** In one file, with its aliases written out. */
  values: 5_000_000,
} as const;
