// The first call of one costly case, beside JSON.parse and plain ajv: node untrusted.js NAME
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { createLocator } from '../../dist/index.js';
import { COSTLY_CALLS } from '../support/costly-calls.js';

const UNKNOWN_KEY = { schema: {}, params: () => ({}) };
const { schema, params, coerce, isValid = false } = COSTLY_CALLS[process.argv[2]] ?? UNKNOWN_KEY;
const keyCount = COSTLY_CALLS[process.argv[2]] ? 1 : 100_000;
const text = JSON.stringify(params());

const matrix = { n: [...Array(keyCount).keys()] };
const locator = await createLocator({
  config: { reports: { 'monthly-sales-by-region-${matrix.n}': { module: 'report', schema, matrix } } },
  modules: { report: () => ({ default: class {} }) },
});
await locator.preload(['monthly-sales-by-region-0']);
const validate = addFormats(new Ajv({ strict: false })).compile(schema);

let start = performance.now();
const parsed = JSON.parse(text);
validate(parsed);
const plain = performance.now() - start;

start = performance.now();
const key = keyCount > 1 ? 'monthly-sales-by-region-x1x' : 'monthly-sales-by-region-0';
const outcome = await locator.createReport(key, parsed, { coerce }).catch((error) => error);
const ours = performance.now() - start;

if (outcome instanceof Error === isValid) throw new Error(`wrong outcome: ${outcome.message}`);
console.log(JSON.stringify({ plain, ours }));
