import type { DisplayOptions } from '../../core/types.js';
import { getProblems, rethrowUnlessLocatorError } from '../../errors/problem.js';
import { describeValue, isNearlySame, quote } from '../../errors/wording.js';
import { FlagParams, groupFields } from '../../params/builder.js';
import { SourceText } from '../../parse/text.js';
import { PLACEHOLDER } from '../../run/file-name.js';
import { isLocale, isTimeZone } from '../../util/calendar.js';
import { isCurrency } from '../../util/numerals.js';
import { isPlainObject } from '../../util/values.js';
import type { CommonFlags } from '../session.js';
import { CliError, printMessage } from '../terminal.js';

export interface RunFlags extends CommonFlags {
  param?: string[];
  params?: string;
  context?: string;
  now?: string;
  timeZone?: string;
  locale?: string;
  currency?: string;
  format?: string;
  output?: string;
  bom?: boolean;
  delimiter?: string;
  escapeFormulas?: boolean;
  concurrency?: number;
  /** In seconds. */
  timeout?: number;
  watch?: boolean;
}

/** Uses the config's JSON parser, which neither rounds a large integer nor drops a duplicate key. */
async function parseJsonFlag(flag: string, json: string): Promise<unknown> {
  const { parseJson } = await import('../../parse/json.js');
  try {
    return parseJson(new SourceText(flag, json)).data;
  } catch (error) {
    const [{ reason, at }] = getProblems(rethrowUnlessLocatorError(error));
    throw new CliError(`${flag} is not valid JSON at column ${at?.column}: ${reason}`, 2);
  }
}

export function parseContextFlag(json: string): Promise<unknown> {
  if (json.trim() === '') throw new CliError('--context must be JSON, but is empty.', 2);
  return parseJsonFlag('--context', json);
}

function toField(pair: string): [string, string] {
  const at = pair.indexOf('=');
  if (at < 1) throw new CliError(`-p takes name=value, but got ${quote(pair)}.`, 2);
  return [pair.slice(0, at), pair.slice(at + 1)];
}

const OUTPUT_PLACEHOLDER_ADVICE = 'There are {key}, {fileName}, {date}, {params.name} and {context.name}.';

/** Another word in braces is part of the name. That gets a warning, or an error if it is nearly a placeholder. */
async function checkPlaceholders(output: string): Promise<void> {
  const rest = output.replace(PLACEHOLDER, '').replaceAll('{fileName}', '');
  for (const [written, word = ''] of rest.matchAll(/\{(\w+)(?:\.[^{}]*)?\}/g)) {
    const isNear = ['key', 'date', 'params', 'context'].some((name) => isNearlySame(word, name));
    if (isNear)
      throw new CliError(`-o has the unknown placeholder ${quote(written)}. ${OUTPUT_PLACEHOLDER_ADVICE}`, 2);
    await printMessage(
      `Warning: ${quote(written)} in -o is no placeholder, and stays as it is. ${OUTPUT_PLACEHOLDER_ADVICE}`,
    );
  }
}

/** Returns the params and options of the call that the flags describe. */
export async function readCallFlags(
  flags: RunFlags,
): Promise<{ params: FlagParams; options: DisplayOptions }> {
  const { format, bom, delimiter, escapeFormulas, context, timeZone, locale, currency } = flags;
  const json = flags.params === undefined ? {} : await parseJsonFlag('--params', flags.params);
  if (!isPlainObject(json))
    throw new CliError(`--params must be a JSON object, but is ${describeValue(json)}.`, 2);
  if (timeZone !== undefined && !isTimeZone(timeZone))
    throw new CliError(`--time-zone must be a zone such as Europe/Berlin, but is ${quote(timeZone)}.`, 2);
  if (locale !== undefined && !isLocale(locale))
    throw new CliError(`--locale must be a locale such as de-DE, but is ${quote(locale)}.`, 2);
  if (currency !== undefined && !isCurrency(currency))
    throw new CliError(`--currency must be a code such as EUR, but is ${quote(currency)}.`, 2);
  await checkPlaceholders(flags.output ?? '');
  return {
    params: new FlagParams({ ...json, ...groupFields((flags.param ?? []).map(toField)) }),
    options: {
      coerce: true,
      ...(format !== undefined && { format }),
      ...(bom && { bom }),
      ...(delimiter !== undefined && { delimiter: delimiter === '\\t' ? '\t' : delimiter }),
      ...(escapeFormulas === false && { escapeFormulas }),
      ...(context !== undefined && { context: await parseContextFlag(context) }),
    },
  };
}
