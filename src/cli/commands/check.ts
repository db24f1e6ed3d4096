import { checkCatalog } from '../../check/check.js';
import { type ProblemGroup, rethrowUnlessLocatorError } from '../../errors/problem.js';
import { countNoun } from '../../errors/wording.js';
import { toJson } from '../../output/values.js';
import { formatProblems, groupErrors } from '../problems.js';
import { type CommonFlags, withSnapshot } from '../session.js';
import { createProgressCounter, printMessage, printResult } from '../terminal.js';

function toRecord(problem: ProblemGroup): object {
  const [{ code, reason, at, issues = [] }] = problem;
  const keys = problem.flatMap(({ subject }) => subject?.key ?? []);
  return { code, message: reason, file: at?.file, line: at?.line, column: at?.column, keys, issues };
}

export async function checkCommand(flags: CommonFlags): Promise<number> {
  let reports = 0;
  const errors = await withSnapshot(flags, (snapshot) => {
    reports = snapshot.catalog.reports.keys().length;
    return checkCatalog(snapshot, { onProgress: createProgressCounter('Checking') });
  }).catch((error) => [rethrowUnlessLocatorError(error)]);

  const problems = groupErrors(errors);
  await printResult(flags.json ? toJson(problems.map(toRecord)) : formatProblems(errors, process.stdout));
  if (!flags.json) {
    const found = `\n${countNoun(problems.length, 'problem')}.`;
    await printMessage(errors.length > 0 ? found : `No problems in ${countNoun(reports, 'report')}.`);
  }
  return errors.length > 0 ? 1 : 0;
}
