// JSON that loses no number. A string that starts with "~" stands for something else, named by its next letter.

/** A letter and the text that it applies to. */
export type Tagged = [tag: string, text: string];

/** `special` may take over any value. */
export function encode(root: unknown, special?: (value: unknown) => Tagged | undefined): string {
  return JSON.stringify(root, function (this: Record<string, unknown>, key, value) {
    const tagged = special?.(this[key]);
    if (tagged) return `~${tagged.join('')}`;
    if (typeof value === 'string') return value.startsWith('~') ? `~${value}` : value;
    if (typeof value === 'bigint') return `~b${value}`;
    if (Object.is(value, -0)) return '~n-0';
    return typeof value === 'number' && !Number.isFinite(value) ? `~n${value}` : value;
  });
}

export function decode<T>(json: string, special?: (...tagged: Tagged) => unknown): T {
  return JSON.parse(json, (_key, value) => {
    if (typeof value !== 'string' || !value.startsWith('~')) return value;
    const [tag, text] = [value.charAt(1), value.slice(2)];
    if (tag === '~') return value.slice(1);
    if (tag === 'b') return BigInt(text);
    return tag === 'n' ? Number(text) : special?.(tag, text);
  });
}

/** Tells whether data has changed (64-bit FNV-1a). Built catalogues hold its results, so it must stay as it is. */
export function fingerprint(value: unknown): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(encode(value))) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(36);
}
