import { messageOf } from '../errors/wording.js';
import { Live } from '../load/live.js';
import { setUp } from '../load/setup.js';
import { tell } from './terminal.js';

export interface CommonFlags {
  config?: string;
}

/** Runs `work` on the config, and disposes of the services afterwards, however it ends. */
export async function withConfig<T>({ config }: CommonFlags, work: (live: Live) => Promise<T>): Promise<T> {
  const live = await Live.start(await setUp({ config }));
  let result: T;
  try {
    result = await work(live);
  } catch (error) {
    // The first failure is the one to report.
    await live.dispose().catch((other) => tell(`Disposing of the services failed too: ${messageOf(other)}`));
    throw error;
  }
  await live.dispose();
  return result;
}
