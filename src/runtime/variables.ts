import { blameAt, type Position, type Subject } from '../errors/fault.js';
import { suggest } from '../errors/wording.js';
import { copyData } from './values.js';

export type Env = Readonly<Record<string, string | undefined>>;

/** `${configDir}`. */
export class Folder {
  constructor(readonly path: string) {}
}

/** Literal text, a folder, or `${NAME}` with the parts of its default. */
export type Part = string | Folder | { name: string; at: Position; fallback?: readonly Part[] | undefined };

/** A config string that has variables. */
export class Template {
  constructor(
    /** What may be shown in its place. */
    readonly written: string,
    readonly parts: readonly Part[],
  ) {}
}

/** A copy of a configured value for display, with variables as written. */
export function asWritten(value: unknown): unknown {
  return copyData(value, (leaf) => (leaf instanceof Template ? leaf.written : leaf));
}

/** A shorter value is hidden only where it stands alone, or `N=1` would disfigure every message. */
const HIDE_ANYWHERE_FROM = 4;

/** Fills in variables. Those that one reading of the config has used keep their values until the next. */
export class Environment {
  readonly #used = new Map<string, string | undefined>();

  constructor(private readonly env: Env) {}

  /** A copy of a configured value, with its templates filled in. */
  fill(value: unknown, subject: Subject | undefined): unknown {
    return copyData(value, (leaf) => (leaf instanceof Template ? this.text(leaf.parts, subject) : leaf));
  }

  /** What is filled in is not searched for variables again. */
  text(parts: readonly Part[], subject: Subject | undefined): string {
    const texts = parts.map((part) => {
      if (typeof part === 'string') return part;
      if (part instanceof Folder) return part.path;
      const { name } = part;
      const found = this.#used.has(name) ? this.#used.get(name) : this.env[name];
      const value = typeof found === 'string' ? found : undefined;
      // An unset variable without a default is not remembered, so that a retry finds it once it is set.
      if (value !== undefined || part.fallback) this.#used.set(name, value);
      if (!value && part.fallback) return this.text(part.fallback, subject);
      if (value !== undefined) return value;
      const names = ['configDir', ...Object.keys(this.env)];
      const advice = suggest(name, names) || ` Set it, or write \${${name}:-default}.`;
      throw blameAt(part.at, subject)('ENV_MISSING', `the environment variable ${name} is not set.${advice}`);
    });
    return texts.join('');
  }

  /** Like `blameAt`, for reasons that quote paths or other errors, which may hold the value of a variable. */
  blameAt: typeof blameAt = (at, subject) => (code, reason, cause) =>
    blameAt(at, subject)(code, this.conceal(reason), cause);

  /** Puts `${NAME}` back for each value, in text that we did not word: a path, or another error's message. */
  conceal(text: string): string {
    const names = new Map<string, string>();
    for (const [name, value] of this.#used) {
      if (!value) continue;
      const spellings = [
        value,
        JSON.stringify(value).slice(1, -1),
        value.replace(/^(?:\.{1,2}\/)+(?=.)/, ''),
      ];
      for (const spelling of spellings) if (text.includes(spelling)) names.set(spelling, name);
    }
    if (names.size === 0) return text;
    const patterns = [...names.keys()]
      .sort((a, b) => b.length - a.length)
      .map((value) => {
        const literal = value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
        return value.length < HIDE_ANYWHERE_FROM ? `(?<!\\w)${literal}(?!\\w)` : literal;
      });
    return text.replace(new RegExp(patterns.join('|'), 'g'), (value) => `\${${names.get(value)}}`);
  }
}
