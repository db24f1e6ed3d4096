const MOST_REMEMBERED = 1000;
const remembered = new Map<string, RegExp>();

/** `pattern` without the needless backslashes that Unicode mode refuses, as in `\-` or `\_`. */
export function withoutNeedlessEscapes(pattern: string): string {
  let inClass = false;
  return pattern.replace(/\\(.)|[[\]]/gsu, (match, escaped?: string) => {
    if (escaped === undefined) inClass = match === '[';
    const needed = escaped === undefined || /[A-Za-z\d^$\\.*+?()[\]{}|/]/.test(escaped);
    return needed || (escaped === '-' && inClass) ? match : escaped;
  });
}

function compile(pattern: string): RegExp {
  try {
    return new RegExp(withoutNeedlessEscapes(pattern), 'u');
  } catch (error) {
    // The old mode would take `\p{L}` for the letters "p{L}".
    if (/(?<!\\)(?:\\\\)*\\[pPu]\{/.test(pattern)) throw error;
    return new RegExp(pattern);
  }
}

/** A schema's pattern, in Unicode mode unless only the old mode can read it. Each is judged on its own. */
export function toRegExp(pattern: string): RegExp {
  const regExp = remembered.get(pattern) ?? compile(pattern);
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  remembered.set(pattern, regExp);
  return regExp;
}
