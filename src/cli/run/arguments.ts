import { expected, findingsOf } from '../../errors/fault.js';
import { describeValue, quote } from '../../errors/wording.js';
import { Text } from '../../load/read/text.js';
import { fromFields } from '../../runtime/params.js';
import type { DisplayOptions } from '../../runtime/types.js';
import { type Data, isPlain } from '../../runtime/values.js';
import { Failure } from '../failure.js';
import type { CommonFlags } from '../open.js';

export interface RunFlags extends CommonFlags {
  param?: string[];
  params?: string;
  context?: string;
  format?: string;
  output?: string;
  bom?: boolean;
  delimiter?: string;
  escapeFormulas?: boolean;
}

/** With the config's JSON parser, which rounds no large integer and drops no duplicate key. */
async function fromJson(flag: string, json: string): Promise<unknown> {
  const { parseJson } = await import('../../load/read/parse-json.js');
  try {
    return parseJson(new Text(flag, json)).data;
  } catch (error) {
    const [{ reason, at }] = findingsOf(expected(error));
    throw new Failure(`${flag} is not valid JSON at column ${at?.column}: ${reason}`, 2);
  }
}

function toField(pair: string): [string, string] {
  const at = pair.indexOf('=');
  if (at < 1) throw new Failure(`-p takes name=value, but got ${quote(pair)}.`, 2);
  return [pair.slice(0, at), pair.slice(at + 1)];
}

/** The params and options of the call that the flags describe. */
export async function callOf(flags: RunFlags): Promise<{ params: Data; options: DisplayOptions }> {
  const { format, bom, delimiter, escapeFormulas, context } = flags;
  const json = flags.params === undefined ? {} : await fromJson('--params', flags.params);
  if (!isPlain(json)) throw new Failure(`--params must be a JSON object, but is ${describeValue(json)}.`, 2);
  if (context?.trim() === '') throw new Failure('--context must be JSON, but is empty.', 2);
  return {
    params: { ...json, ...fromFields((flags.param ?? []).map(toField)) },
    options: {
      coerce: true,
      ...(format !== undefined && { format }),
      ...(bom && { bom }),
      ...(delimiter !== undefined && { delimiter: delimiter === '\\t' ? '\t' : delimiter }),
      ...(escapeFormulas === false && { escapeFormulas }),
      ...(context !== undefined && { context: await fromJson('--context', context) }),
    },
  };
}
