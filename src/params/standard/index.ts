// A class's `static params`. This folder is loaded only for a class that has one.
//
// What the schema wants is found by reading it: read.ts turns it into a JSON Schema, whose rules convert text as those
// of any other do. Only where that says nothing, issues.ts converts the values that the schema has refused.

import { createRootShape, type ValueShape } from '../../json-schema/child-schemas.js';
import { compileRules } from '../../json-schema/compile-rules.js';
import type { RuleSet } from '../../json-schema/rules.js';
import { getAtPath } from '../../util/path.js';
import type { PlainObject } from '../../util/values.js';
import type { TextConverter } from '../convert.js';
import { applyRules } from '../solver.js';
import type { StandardSchema } from '../standard-schema.js';
import { IssueConverter } from './issues.js';
import { createMatcher, isStructuredFormat } from './matcher.js';
import { readStandardSchema } from './read.js';
import { createZodValidate, type Validate } from './zod.js';

/** What was read from the schema. Each part is undefined if the library does not let us read it. */
interface Reading {
  ruleSet?: RuleSet;
  /** What a caller may send. */
  shape?: ValueShape;
  /** The same, but with the objects and lists below a `preprocess`, since nested names may lead into those. */
  shapeForNames?: ValueShape;
}

function compileTextRules(root: PlainObject): RuleSet {
  const { textRules, tests } = compileRules(root, (format) => !isStructuredFormat(format));
  const mayAccept = createMatcher(root);
  return {
    // The library adds its defaults itself.
    rules: textRules.map((rule) => ({ ...rule, defaults: [] })),
    tests: tests.map((path) => getAtPath(root, path)).map((branch) => (value) => mayAccept(branch, value)),
  };
}

export class StaticParams {
  readonly validate: Validate;
  #reading: Reading | undefined;

  constructor(
    private readonly schema: unknown,
    standard: StandardSchema,
  ) {
    const zodValidate = standard.vendor === 'zod' ? createZodValidate(schema) : undefined;
    this.validate = zodValidate ?? ((value) => standard.validate(value));
  }

  get shapeForNames(): ValueShape | undefined {
    return this.#read().shapeForNames;
  }

  /** Converts the text that the schema is known to refuse, without running it. Returns whether there was any. */
  convertText(converter: TextConverter): boolean {
    const { ruleSet } = this.#read();
    return Boolean(ruleSet?.rules.length && applyRules([ruleSet], converter.params, converter).length > 0);
  }

  createIssueConverter(converter: TextConverter): IssueConverter {
    return new IssueConverter(converter, this.#read().shape);
  }

  /** A call whose params are typed never needs this. */
  #read(): Reading {
    if (this.#reading) return this.#reading;
    const root = readStandardSchema(this.schema);
    this.#reading = root
      ? {
          ruleSet: compileTextRules(root),
          shape: createRootShape(root),
          shapeForNames: createRootShape(readStandardSchema(this.schema, { seeThrough: true })),
        }
      : {};
    return this.#reading;
  }
}
