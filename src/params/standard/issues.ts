// Converts the values that the issues of a Standard Schema refuse. That is all we can do for a library that we cannot
// read, and below a `preprocess`. Elsewhere it settles a union of text and another type, where the text has failed a
// check that we could not judge. The issue of a refinement never converts, so none is asked about another value.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ValueShape } from '../../json-schema/child-schemas.js';
import { listTypes } from '../../json-schema/flatten-schema.js';
import { WITH_SECONDS } from '../../json-schema/violations.js';
import { readScalar } from '../../util/numerals.js';
import type { PathStep } from '../../util/path.js';
import { getOwn, setOrDelete } from '../../util/values.js';
import { isBlank, type TextConverter } from '../convert.js';
import { getIssuePath } from '../standard-schema.js';

type StandardIssue = StandardSchemaV1.Issue;

const CONVERTIBLE_TYPES = ['number', 'boolean', 'array'];
const TYPE_KEYWORDS = ['type', 'enum', 'const', 'anyOf', 'oneOf', 'allOf', '$ref'];

/** Whether an issue comes from a function of the app's. The names are those of zod, valibot and arktype. */
function isRefinement(issue: StandardIssue): boolean {
  const { type, code = type } = Object(issue);
  return /custom|check|predicate/.test(code);
}

/** Returns the types that an issue asks for, or undefined if it does not say, as with a union or a bare message. */
function readWantedTypes(issue: StandardIssue): string[] | undefined {
  const { expected, values = [], options = values } = Object(issue);
  const named = [expected, options]
    .flat()
    .flatMap((one) => (typeof one === 'string' ? one.split(/[ |()]+/) : [one]));
  const types = named.map((one) => (typeof one === 'string' ? (readScalar(one) ?? one.toLowerCase()) : one));
  const wanted = CONVERTIBLE_TYPES.filter((name) => types.some((one) => one === name || typeof one === name));
  if (wanted.length > 0) return wanted;
  return isRefinement(issue) || /^(?:invalid_(?!union)|too_)/.test(Object(issue).code) ? [] : undefined;
}

/** Whether an issue refuses the format of a time. The names are those of zod 4, zod 3 and valibot. */
function isAboutTime(issue: StandardIssue): boolean {
  const { format, validation, type } = Object(issue);
  return /time/.test(format ?? validation ?? type);
}

/** One refused value, and what it may still become. */
interface RefusedValue {
  conversions: unknown[];
  /** Kept if text may have been meant. Should no conversion help, it says more than the issue of the last one. */
  firstIssue: StandardIssue | undefined;
}

export class IssueConverter {
  readonly #refused = new Map<string, RefusedValue>();

  constructor(
    private readonly converter: TextConverter,
    private readonly shape: ValueShape | undefined,
  ) {}

  /** Gives each refused value its next conversion. Returns whether any has changed. */
  convert(issues: readonly StandardIssue[]): boolean {
    const changed = new Set<string>();
    for (const issue of issues) {
      const named = this.#findWantedTypes(issue);
      const { path, wanted } = this.converter.findConvertible(getIssuePath(issue), [
        ...(named ?? CONVERTIBLE_TYPES),
        ...(isAboutTime(issue) ? [WITH_SECONDS] : []),
      ]);
      const owner = this.converter.findOwner(path);
      const [id, step] = [JSON.stringify(path), path.at(-1) as PathStep];
      if (!owner || changed.has(id)) continue;
      const refused = this.#refused.get(id) ?? {
        conversions: this.converter.listConversions(owner, step, wanted),
        firstIssue: named && !named.includes('string') ? undefined : issue,
      };
      if (refused.conversions.length === 0) continue;
      // An empty field gives way to the configured value, which may need a conversion of its own.
      if (!isBlank(getOwn(owner, step))) this.#refused.set(id, refused);
      setOrDelete(owner, step, refused.conversions.shift());
      changed.add(id);
    }
    return changed.size > 0;
  }

  /** Returns the issue to show for a value that stays refused. */
  getIssueToShow(issue: StandardIssue): StandardIssue {
    return this.#refused.get(JSON.stringify(getIssuePath(issue)))?.firstIssue ?? issue;
  }

  #findWantedTypes(issue: StandardIssue): string[] | undefined {
    const { schemas = [] } =
      getIssuePath(issue).reduce((shape, step) => shape?.getChild(step), this.shape) ?? {};
    const isTypeKnown =
      schemas.length > 0 && schemas.every((schema) => TYPE_KEYWORDS.some((keyword) => keyword in schema));
    if (!isTypeKnown) return readWantedTypes(issue);
    const types = schemas.flatMap((schema) => listTypes(schema) ?? []);
    return types.includes('string') && !isRefinement(issue) ? types : [];
  }
}
