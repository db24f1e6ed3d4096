export type Env = Readonly<Record<string, string | undefined>>;

/** A shorter value is hidden only where it stands alone, or `N=1` would disfigure every message. */
const HIDE_ANYWHERE_FROM = 4;

/** The variables that one reading of the config has used. They keep their values until the next reading. */
export class Environment {
  readonly #used = new Map<string, string | undefined>();

  constructor(private readonly env: Env) {}

  /** An unset variable that is `required` is not remembered, so that a retry finds it once it is set. */
  get(name: string, required: boolean): string | undefined {
    if (this.#used.has(name)) return this.#used.get(name);
    const found = this.env[name];
    const value = typeof found === 'string' ? found : undefined;
    if (value !== undefined || !required) this.#used.set(name, value);
    return value;
  }

  names(): string[] {
    return Object.keys(this.env);
  }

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
