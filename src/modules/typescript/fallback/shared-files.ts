import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { Cache } from '../../../system/cache.js';
import { getOrCompute } from '../../../util/values.js';
import type { AppFormat } from '../../host.js';
import { type ReportFile, ReportFiles } from '../report-files.js';

/** The main thread sees each `require`, and the loader thread each `import`. They tell each other of the files that they add. */
export class SharedReportFiles extends ReportFiles {
  readonly #caches = new Map<string, Cache>();

  constructor(
    appFormat: AppFormat,
    private readonly port: MessagePort,
  ) {
    super(appFormat);
  }

  override get(file: string): ReportFile | undefined {
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port)) {
      const [added, attempt, dir, owner] = next.message;
      const cache = dir && getOrCompute(this.#caches, dir + owner, () => new Cache(dir, owner));
      super.set(added, { cache, attempt: Math.max(attempt, super.get(added)?.attempt ?? 0) });
    }
    return super.get(file);
  }

  override set(file: string, known: ReportFile): void {
    super.set(file, known);
    this.port.postMessage([file, known.attempt, known.cache?.dir, known.cache?.owner]);
  }
}
