import { createError, type Position, type Subject } from '../errors/problem.js';
import { didYouMean } from '../errors/wording.js';
import { deepCopy } from '../util/copy.js';
import { isContainer } from '../util/values.js';
import { type DateStep, takeDateSteps } from './dates.js';

export type EnvVariables = Readonly<Record<string, string | undefined>>;

/** Stands for `${configDir}` in a template. */
export class ConfigDir {
  constructor(readonly path: string) {}
}

/** Stands for `${NAME}`, with the parts of its default. */
interface EnvVariable {
  name: string;
  at: Position;
  fallback?: readonly TemplatePart[] | undefined;
}

/** Stands for `${date(…)}`. */
interface DateVariable {
  date: readonly DateStep[];
  at: Position;
}

/** A part of a template: literal text, or a variable. */
export type TemplatePart = string | ConfigDir | EnvVariable | DateVariable;

export const isEnvVariable = (part: TemplatePart): part is EnvVariable =>
  typeof part !== 'string' && 'name' in part;

/** A config string that has variables, such as "${HOST}:5432". */
export class Template {
  constructor(
    /** The string with its variables unfilled, which is safe to show. */
    readonly written: string,
    readonly parts: readonly TemplatePart[],
  ) {}
}

/** Copies a configured value for display, with its variables unfilled. */
export function asWritten(value: unknown): unknown {
  return deepCopy(value, (leaf) => (leaf instanceof Template ? leaf.written : leaf));
}

/** Whether a configured value has a variable other than `${date(…)}`, and so may show a secret or a path of the server. */
export function hasPrivateVariable(value: unknown): boolean {
  if (value instanceof Template)
    return value.parts.some((part) => part instanceof ConfigDir || isEnvVariable(part));
  return isContainer(value) && Object.values(value).some(hasPrivateVariable);
}

/**
 * A shorter value is concealed only as a whole word. Otherwise `N=1` would replace every 1 in every message.
 */
const HIDE_ANYWHERE_FROM = 4;

/**
 * Fills in environment variables. Once a variable has been used, it keeps its value until the config is
 * reloaded.
 */
export class Environment {
  readonly #used = new Map<string, string | undefined>();

  constructor(private readonly env: EnvVariables) {}

  /** Copies a configured value, with its templates filled in. Only a report's params have a `getToday` for `${date(…)}`. */
  fill(value: unknown, subject: Subject | undefined, getToday?: () => string): unknown {
    return deepCopy(value, (leaf) =>
      leaf instanceof Template ? this.fillText(leaf.parts, subject, getToday) : leaf,
    );
  }

  /** Joins the parts of one template. The value of a variable is not searched for further variables. */
  fillText(parts: readonly TemplatePart[], subject: Subject | undefined, getToday?: () => string): string {
    const texts = parts.map((part) => {
      if (typeof part === 'string') return part;
      if (part instanceof ConfigDir) return part.path;
      if ('date' in part) {
        const site = { at: part.at, subject };
        if (getToday && subject?.kind === 'report') return takeDateSteps(getToday(), part.date, site);
        throw createError(
          'CONFIG_INVALID',
          "${date(…)} is only for a report's params, where each call works it out anew.",
          site,
        );
      }
      const { name } = part;
      const found = this.#used.has(name) ? this.#used.get(name) : this.env[name];
      const value = typeof found === 'string' ? found : undefined;
      // An unset variable without a default is not remembered, so that a retry finds it once it is set.
      if (value !== undefined || part.fallback) this.#used.set(name, value);
      if (!value && part.fallback) return this.fillText(part.fallback, subject, getToday);
      if (value !== undefined) return value;
      const names = ['configDir', ...Object.keys(this.env)];
      const advice = didYouMean(name, names) || ` Set it, or write \${${name}:-default}.`;
      const reason = `the environment variable ${name} is not set.${advice}`;
      throw createError('ENV_MISSING', reason, { at: part.at, subject });
    });
    return texts.join('');
  }

  /**
   * Replaces the value of each used variable with `${NAME}`, in text such as a path or another error's
   * message.
   */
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
