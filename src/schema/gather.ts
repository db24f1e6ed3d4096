// Each schema is compiled twice. The first function stops at the first error, and gives the verdict. The second, the
// gatherer, runs only after that has failed, to find more errors for the message.
//
// ajv's `allErrors` has no limit, so a caller could exhaust the server with it. This file adds one to the gatherer: at
// each item, name, `$ref` and regular expression, its code pays from a budget, and returns if nothing is left.

import { _, type Ajv, type Code, type CodeKeywordDefinition, type KeywordCxt, Name } from 'ajv';
import type { Gatherer } from '../json-schema/validator.js';

/** The keywords that apply a subschema to any number of items or properties. */
const LOOPING_KEYWORDS = `items additionalItems unevaluatedItems contains
  additionalProperties patternProperties unevaluatedProperties propertyNames`.split(/\s+/);

/** A text of this length is harmless even to a pattern whose time doubles with each character. */
const HARMLESS_LENGTH = 20;

type GenerateCode = (cxt: KeywordCxt, generateOriginal: () => void) => void;

/** Changes the code that ajv generates for a keyword, and keeps the keyword's place among the others. */
function wrapKeyword(ajv: Ajv, keyword: string, generate: GenerateCode): void {
  for (const rule of [...ajv.RULES.rules, ajv.RULES.post].flatMap(({ rules }) => rules)) {
    const { definition } = rule;
    if (rule.keyword !== keyword || !('code' in definition)) continue;
    const code: CodeKeywordDefinition['code'] = (cxt, type) =>
      generate(cxt, () => definition.code(cxt, type));
    rule.definition = { ...definition, code };
  }
}

/** Makes the functions that ajv compiles with `allErrors` pay from the budget that this returns. */
export function limitGathering(ajv: Ajv): Gatherer['budget'] {
  const budget = { left: 0 };
  const [errorCount, errorList] = [new Name('errors'), new Name('vErrors')];

  /** The time of a regular expression or of `uniqueItems` can grow with the square of the length of `measured`. */
  function pay({ gen, it }: KeywordCxt, measured?: Code, isInBranch = it.compositeRule): void {
    if (!it.opts.allErrors) return;
    const left = _`${gen.scopeValue('obj', { ref: budget, code: _`budget` })}.left`;
    const extra = measured ? _`(${measured}.length || 0) ** 2 / 256` : 0;
    gen.if(_`(${left} -= 1 + ${errorCount} / 8 + ${extra}) < 0`, () => {
      // The errors of a branch mean nothing until all branches have been tried.
      gen.assign(_`${it.validateName}.errors`, isInBranch ? _`[]` : _`${errorList} || []`).return(false);
    });
  }

  for (const keyword of LOOPING_KEYWORDS) {
    wrapKeyword(ajv, keyword, (cxt, generateOriginal) => {
      const subschema = cxt.subschema.bind(cxt);
      cxt.subschema = (args, valid) => {
        // Each error below a property repeats its name.
        pay(
          cxt,
          args.dataProp instanceof Name ? args.dataProp : undefined,
          cxt.it.compositeRule || keyword === 'contains',
        );
        return subschema(args, valid);
      };
      generateOriginal();
    });
  }
  wrapKeyword(ajv, '$ref', (cxt, generateOriginal) => {
    if (!cxt.it.opts.allErrors) return generateOriginal();
    // The block makes the payment run even if the reference has failed within `not` or `if`.
    const start = cxt.gen.const('start', errorCount);
    cxt.gen.block(generateOriginal);
    pay(cxt);
    cxt.ok(_`${errorCount} === ${start}`);
  });
  for (const keyword of ['pattern', 'format', 'uniqueItems']) {
    wrapKeyword(ajv, keyword, (cxt, generateOriginal) => {
      const { maxLength, maxItems } = cxt.parentSchema;
      const limit = keyword === 'uniqueItems' ? maxItems : maxLength;
      const generatePaid = () => {
        pay(cxt, cxt.data);
        generateOriginal();
      };
      if (limit === undefined || !cxt.allErrors) return generatePaid();
      // What is too long has its error already. A character may take two places in `length`.
      const length =
        keyword === 'uniqueItems'
          ? _`${cxt.data}.length`
          : _`Array.from(String(${cxt.data}).slice(0, ${2 * limit + 2 * HARMLESS_LENGTH + 2})).length`;
      cxt.gen.if(_`${length} <= ${Math.max(limit, HARMLESS_LENGTH)}`, generatePaid);
    });
  }
  return budget;
}

/** Mends the two keywords that would give a wrong verdict in a function that stops at the first error. */
export function patchAjvKeywords(ajv: Ajv): void {
  // The keyword of ajv-errors only rewrites errors, and counts on having all of them.
  wrapKeyword(ajv, 'errorMessage', (cxt, generateOriginal) => cxt.it.opts.allErrors && generateOriginal());
  // After a list that is shorter than its tuple, ajv would skip the keywords that follow, such as `contains`.
  for (const keyword of ['prefixItems', 'items']) {
    wrapKeyword(ajv, keyword, (cxt, generateOriginal) => {
      if (Array.isArray(cxt.schema)) {
        const errorCount = new Name('errors');
        const [start, ok] = [cxt.gen.const('start', errorCount), cxt.ok.bind(cxt)];
        cxt.ok = () => ok(_`${errorCount} === ${start}`);
      }
      generateOriginal();
    });
  }
}
