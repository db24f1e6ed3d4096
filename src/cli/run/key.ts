import type { Call } from '../../core/call.js';
import { generateReport } from '../../core/run.js';
import type { DisplayOptions } from '../../core/types.js';
import { quote } from '../../errors/wording.js';
import type { LoadedSnapshot } from '../../loaded/catalog.js';
import { encodePieces } from '../../output/bytes.js';
import type { Content } from '../../output/content.js';
import type { FlagParams } from '../../params/resolver.js';
import { rejectIfStuck } from '../../system/process.js';
import type { Destination } from '../save.js';
import { CliError } from '../terminal.js';
import { chooseContent, getExtension, peekText, requireFittingExtension } from './format.js';
import { getOutputFile } from './keys.js';

// Runs one key, and writes its output. This is what `locator.stream` does, with a look at the content on its way.

/** What all the keys of one `run` have in common. */
export interface RunJob {
  snapshot: LoadedSnapshot;
  params: FlagParams;
  options: DisplayOptions;
  /** The value of `-o`, in which `{key}` stands for the key. */
  outputTemplate: string | undefined;
  /** Is told whether stdout is about to carry data, rather than a table or prose. */
  beforeWriting: ((isData: boolean) => void) | undefined;
}

const NEWLINE = 10;

/** Text gets a line end if it lacks one. Bytes stay untouched. */
async function writeContent({ kind, pieces }: Content, destination: Destination, call: Call): Promise<void> {
  let isText = kind !== 'bytes';
  const bytes = encodePieces({
    async next() {
      const piece = await pieces.next();
      isText &&= piece.done === true || typeof piece.value === 'string';
      if (isText || !destination.isTerminal) return piece;
      throw new CliError(
        'the output is bytes, which a terminal cannot show. Name a file with -o, or pipe it.',
      );
    },
  });

  let lastByte: number | undefined = NEWLINE;
  for (let piece = await bytes.next(); !piece.done; piece = await bytes.next()) {
    call.throwIfFailed();
    if (!(await destination.write(piece.value))) return;
    lastByte = piece.value.at(-1);
  }
  call.throwIfFailed();
  if (isText && lastByte !== NEWLINE) await destination.write(Uint8Array.of(NEWLINE));
}

export async function runKey(
  call: Call,
  key: string,
  job: RunJob,
  open: () => Promise<Destination>,
): Promise<void> {
  const { snapshot, params, options, outputTemplate = '' } = job;
  const stuckError = () =>
    new CliError(`report ${quote(key)} never finished: it awaits a promise that nothing will settle.`);
  const run = <T>(step: () => Promise<T>) =>
    rejectIfStuck(() => call.run(step), stuckError).catch(async (error) => {
      call.abort(error);
      await call.ended;
      throw error;
    });

  const content = await run(async () => {
    const report = await generateReport(call, snapshot, key, params, options);
    // The dots of a key name no format.
    const offered = outputTemplate.endsWith('{key}') ? '' : getExtension(outputTemplate);
    const [start, chosen] = await peekText(await chooseContent(call, report, offered));
    const extension = outputTemplate && getExtension(getOutputFile(outputTemplate, key));
    requireFittingExtension(chosen, start, extension, options.format !== undefined);
    job.beforeWriting?.(chosen.kind === 'text' ? /^\s*[<{[]/.test(start) : chosen.kind !== 'table');
    return chosen;
  });

  const destination = await call.run(open);
  try {
    await run(async () => {
      await writeContent(content, destination, call);
      // Node reports an unhandled rejection only now. It has to fail the call before the file is replaced.
      await new Promise(setImmediate);
    });
    await call.finish();
    destination.commit?.();
  } finally {
    await destination.close?.();
  }
}
