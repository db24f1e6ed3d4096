import { inherit, isConcrete, type RawEntry } from '../config/raw-entry.js';
import { ResolvedEntry } from '../config/resolved-entry.js';
import { fillVariables } from '../config/templates.js';
import type { ComposedVariants } from '../config/variants.js';
import type { ConfiguredName, Variants } from '../core/catalog.js';
import { createError } from '../errors/problem.js';
import type { Environment } from '../params/variables.js';
import { locate } from '../parse/source.js';

/** The variants of a config on disk. Each is composed when it is first asked for. */
export class LoadedVariants implements Variants {
  readonly by: ConfiguredName;
  readonly #reports = new Map<string, Map<string, ResolvedEntry>>();
  /** What `register` has made of a key in each variant that changes it. It may be an abstract template. */
  readonly #registered = new Map<string, Map<string, RawEntry | undefined>>();

  constructor(
    readonly composed: ComposedVariants,
    private readonly env: Environment,
  ) {
    this.by = { value: fillVariables(composed.by, undefined, env), at: locate(composed.by) };
    if (!/^\$context\b/.test(this.by.value)) return;
    const reason =
      'variantBy names a field of the context without "$context.", as in "variantBy: user.tenant".';
    throw createError('CONFIG_INVALID', reason, { at: this.by.at });
  }

  names(): string[] {
    return [...this.composed.written.keys()];
  }

  getReports(variant: string): Map<string, ResolvedEntry> | undefined {
    let reports = this.#reports.get(variant);
    if (reports || !this.composed.written.has(variant)) return reports;
    reports = new Map();
    for (const [key, raw] of this.composed.compose(variant))
      if (isConcrete(raw)) reports.set(key, new ResolvedEntry(raw, this.env));
    this.#reports.set(variant, reports);
    return reports;
  }

  /** Lists the reports of all variants, or of those that `names` has. */
  all(names = this.names()): ResolvedEntry[] {
    return names.flatMap((variant) => [...(this.getReports(variant)?.values() ?? [])]);
  }

  /** Lists the variants that name a schema of their own. */
  namesWithSchemas(): string[] {
    const hasSchema = (entry: unknown) => Object(entry).schema !== undefined;
    return this.names().filter((name) =>
      this.composed.written.get(name)?.some(({ value }) => Object.values(value).some(hasSchema)),
    );
  }

  /** A registered report is the same for all callers, unless it extends a key that their variant changes. */
  register(key: string, own: RawEntry, parentKey: string | undefined): void {
    const byVariant = new Map<string, RawEntry | undefined>();
    for (const variant of this.names()) {
      const reports = this.getReports(variant) as Map<string, ResolvedEntry>;
      const parent = parentKey === undefined ? undefined : this.#findParent(variant, key, parentKey);
      const raw = parent && { ...inherit(parent, own), variant };
      byVariant.set(variant, raw);
      if (isConcrete(raw)) reports.set(key, new ResolvedEntry(raw, this.env));
      else reports.delete(key);
    }
    this.#registered.set(key, byVariant);
  }

  #findParent(variant: string, key: string, parentKey: string): RawEntry | undefined {
    const registered = parentKey === key ? undefined : this.#registered.get(parentKey);
    return registered ? registered.get(variant) : this.composed.compose(variant).get(parentKey);
  }
}
