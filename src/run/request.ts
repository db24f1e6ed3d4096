import type { Call } from '../core/call.js';
import type { EntrySummary } from '../core/catalog.js';
import type { Snapshot } from '../core/snapshot.js';
import type { CallInfo, DisplayOptions } from '../core/types.js';
import type { FileNameValues } from './file-name.js';

/** What a caller asks for, with the call that has been started for it. Its context has been checked. */
export interface ReportRequest {
  call: Call;
  snapshot: Snapshot;
  method: CallInfo['method'];
  /** The report that the key and the context have chosen. */
  summary: EntrySummary;
  params: unknown;
  options: DisplayOptions | undefined;
  /** Is called once the params are built and before the report is made, so a name that fails costs no query. */
  nameFile?(values: FileNameValues): void;
}
