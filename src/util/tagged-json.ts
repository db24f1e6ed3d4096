// JSON for the values that plain JSON would lose. A string that starts with "~" stands for another value, and
// its second character is a tag that says of which kind: "~nInfinity" is a number, "~b12" a bigint, and "~~a"
// the text "~a".

export type TaggedValue = [tag: string, text: string];

/** Encodes a value. `special` may return a tag of its own for any value. */
export function encodeTaggedJson(
  root: unknown,
  special?: (value: unknown) => TaggedValue | undefined,
): string {
  return JSON.stringify(root, function (this: Record<string, unknown>, key, value) {
    const tagged = special?.(this[key]);
    if (tagged) return `~${tagged.join('')}`;
    if (typeof value === 'string') return value.startsWith('~') ? `~${value}` : value;
    if (typeof value === 'bigint') return `~b${value}`;
    if (Object.is(value, -0)) return '~n-0';
    return typeof value === 'number' && !Number.isFinite(value) ? `~n${value}` : value;
  });
}

export function decodeTaggedJson<T>(json: string, special?: (...tagged: TaggedValue) => unknown): T {
  return JSON.parse(json, (_key, value) => {
    if (typeof value !== 'string' || !value.startsWith('~')) return value;
    const [tag, text] = [value.charAt(1), value.slice(2)];
    if (tag === '~') return value.slice(1);
    if (tag === 'b') return BigInt(text);
    return tag === 'n' ? Number(text) : special?.(tag, text);
  });
}

/** Hashes a value with 64-bit FNV-1a. Built catalogues hold its results, so they must never change. */
export function fingerprint(value: unknown): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(encodeTaggedJson(value))) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(36);
}
