// All that the locator loads in order to run a report. core/running.ts is the door to this file.

import { asWorkbook } from '../output/rows.js';
import { datasetReport } from './dataset.js';
import { joinContent } from './render.js';
import type { ReportRequest } from './request.js';
import { displayReport, runReport } from './run.js';
import { downloadReport, streamReport } from './stream.js';

export { renderText } from './render.js';

/** Each settles when its call has ended. Those that answer their caller earlier take a function for that. */
export const METHODS = {
  generate: (request: ReportRequest) =>
    runReport(request, ({ resources, output, input }) =>
      resources.isEmpty && !asWorkbook(output)
        ? output
        : resources.passToCaller(output, input).then(() => output),
    ),
  display: (request: ReportRequest) =>
    runReport(request, async (report) => joinContent(await displayReport(report, 'whole'))),
  stream: streamReport,
  download: downloadReport,
  dataset: datasetReport,
};
