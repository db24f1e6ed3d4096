import { resolve } from 'node:path';
import type { Call } from '../../core/call.js';
import { checkCallOptions } from '../../core/call-options.js';
import type { DisplayOptions } from '../../core/types.js';
import type { LoadedSnapshot } from '../../loaded/catalog.js';
import { encodePieces } from '../../output/bytes.js';
import type { Content } from '../../output/content.js';
import type { FlagParams } from '../../params/builder.js';
import { type FileNameValues, nameOutputFile } from '../../run/file-name.js';
import { type GeneratedReport, runReport } from '../../run/run.js';
import type { Destination } from '../save.js';
import { CliError } from '../terminal.js';
import { chooseContent, getExtension, peekText, requireFittingExtension } from './format.js';

// Runs one key, and writes its output. This is what `locator.stream` does, with a look at the content on its way.

/** What all the keys of one `run` have in common. */
export interface RunJob {
  snapshot: LoadedSnapshot;
  params: FlagParams;
  options: DisplayOptions;
  /** The value of `-o`, with its placeholders. */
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
    call.throwIfAborted();
    if (!(await destination.write(piece.value))) return;
    lastByte = piece.value.at(-1);
  }
  call.throwIfAborted();
  if (isText && lastByte !== NEWLINE) await destination.write(Uint8Array.of(NEWLINE));
}

/** `open` gets the path of the file that `-o` names for this key, if there is one. */
export async function runKey(
  call: Call,
  key: string,
  job: RunJob,
  open: (file: string | undefined) => Promise<Destination>,
): Promise<void> {
  const { snapshot, params, options, outputTemplate = '' } = job;
  let file: string | undefined;
  let formatExtension = '';
  let destination: Destination | undefined;

  function nameFile(values: FileNameValues): void {
    const fill = (template: string) => nameOutputFile(template, values, snapshot.catalog.env);
    if (outputTemplate) file = resolve(fill(outputTemplate));
    // The dots of a key or of a `fileName` name no format.
    if (!/\{(?:key|fileName)\}$/.test(outputTemplate))
      formatExtension = getExtension(fill(outputTemplate.replace(/\{(?:key|fileName)\}/g, 'name')));
  }

  async function write(generated: GeneratedReport): Promise<void> {
    const [start, content] = await peekText(await chooseContent(generated, formatExtension));
    requireFittingExtension(content, start, getExtension(file ?? ''), options.format !== undefined);
    job.beforeWriting?.(content.kind === 'text' ? /^\s*[<{[]/.test(start) : content.kind !== 'table');

    destination = await call.step(() => open(file));
    await writeContent(content, destination, call);
    // Node reports an unhandled rejection only now. It has to fail the call before the file is replaced.
    await new Promise(setImmediate);
  }

  checkCallOptions(snapshot, key, options);
  const summary = snapshot.chooseReport(key, options.context);
  try {
    await runReport({ call, snapshot, method: 'run', summary, params, options, nameFile }, write, () =>
      destination?.commit?.(),
    );
  } finally {
    await destination?.close?.();
  }
}
