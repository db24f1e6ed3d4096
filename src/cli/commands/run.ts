import { extname, resolve } from 'node:path';
import { expected, findingsOf } from '../../errors/fault.js';
import { LocatorError } from '../../errors/locator-error.js';
import { describeValue, quote } from '../../errors/wording.js';
import { Text } from '../../load/read/text.js';
import { FORMATS } from '../../output/render.js';
import { locatorOf } from '../../runtime/locator.js';
import { type Data, isPlain } from '../../runtime/values.js';
import { Failure } from '../failure.js';
import { type CommonFlags, withConfig } from '../open.js';
import { save } from '../save.js';
import { print } from '../terminal.js';

interface Flags extends CommonFlags {
  param?: string[];
  params?: string;
  format?: string;
  output?: string;
}

/** With the config's JSON parser, which rounds no large integer and drops no duplicate key. */
async function fromJson(json: string): Promise<Data> {
  const { parseJson } = await import('../../load/read/parse-json.js');
  let data: unknown;
  try {
    ({ data } = parseJson(new Text('--params', json)));
  } catch (error) {
    const [{ reason, at }] = findingsOf(expected(error));
    throw new Failure(`--params is not valid JSON at column ${at?.column}: ${reason}`, 2);
  }
  if (!isPlain(data)) throw new Failure(`--params must be a JSON object, but is ${describeValue(data)}.`, 2);
  return data;
}

function fromPairs(pairs: readonly string[]): Data {
  const values = new Map<string, string[]>();
  for (const pair of pairs) {
    const at = pair.indexOf('=');
    if (at < 1) throw new Failure(`-p takes name=value, but got ${quote(pair)}.`, 2);
    const name = pair.slice(0, at);
    values.set(name, [...(values.get(name) ?? []), pair.slice(at + 1)]);
  }
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}

export async function run(key: string, flags: Flags): Promise<void> {
  const params = {
    ...(flags.params === undefined ? {} : await fromJson(flags.params)),
    ...fromPairs(flags.param ?? []),
  };
  const extension = extname(flags.output ?? '').toLowerCase();
  const format = flags.format ?? FORMATS.find((name) => `.${name}` === extension) ?? 'table';

  await withConfig(flags, async (live) => {
    const text = await locatorOf(live)
      .display(key, params, { format, coerce: true })
      .catch((error) => {
        // Only now is it known that the report has no such format of its own.
        const isFormat =
          error instanceof LocatorError && error.key === undefined && error.issues[0]?.path === 'format';
        throw isFormat ? new Failure(error.message, 2) : error;
      });
    await (flags.output === undefined ? print(text) : save(resolve(flags.output), text));
  });
}
