const MAX_CACHED_PATTERNS = 1000;
const regExpCache = new Map<string, RegExp>();

/** Removes the needless backslashes that Unicode mode refuses, as in `\-` or `\_`. */
export function withoutNeedlessEscapes(pattern: string): string {
  let inClass = false;
  return pattern.replace(/\\(.)|[[\]]/gsu, (match, escaped?: string) => {
    if (escaped === undefined) inClass = match === '[';
    const needed = escaped === undefined || /[A-Za-z\d^$\\.*+?()[\]{}|/]/.test(escaped);
    return needed || (escaped === '-' && inClass) ? match : escaped;
  });
}

function compilePattern(pattern: string): RegExp {
  try {
    return new RegExp(withoutNeedlessEscapes(pattern), 'u');
  } catch (error) {
    // Without Unicode mode, `\p{L}` would silently match the text "p{L}".
    if (/(?<!\\)(?:\\\\)*\\[pPu]\{/.test(pattern)) throw error;
    return new RegExp(pattern);
  }
}

/** Compiles a schema's pattern in Unicode mode, or without that mode if the pattern is valid only then. */
export function toRegExp(pattern: string): RegExp {
  const regExp = regExpCache.get(pattern) ?? compilePattern(pattern);
  if (regExpCache.size >= MAX_CACHED_PATTERNS) regExpCache.clear();
  regExpCache.set(pattern, regExp);
  return regExp;
}
