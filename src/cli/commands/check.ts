import { expected, type Findings } from '../../errors/fault.js';
import { toJson } from '../../output/json.js';
import { check as findProblems } from '../../tools/check.js';
import { type CommonFlags, withConfig } from '../open.js';
import { formatProblems, problemsOf } from '../problems.js';
import { print, progress, tell } from '../terminal.js';

const count = (n: number, noun: string) => `${n} ${noun}${n === 1 ? '' : 's'}`;

function toRecord(problem: Findings): object {
  const [{ code, reason, at, issues = [] }] = problem;
  const keys = problem.flatMap(({ subject }) => subject?.key ?? []);
  return { code, message: reason, file: at?.file, line: at?.line, column: at?.column, keys, issues };
}

export async function check(flags: CommonFlags): Promise<number> {
  let reports = 0;
  const errors = await withConfig(flags, (registry) => {
    reports = registry.catalog.reports.keys().length;
    return findProblems(registry, { onProgress: progress('Checking') });
  }).catch((error) => [expected(error)]);

  const problems = problemsOf(errors);
  await print(flags.json ? toJson(problems.map(toRecord)) : formatProblems(errors, process.stdout));
  if (!flags.json) {
    await tell(
      errors.length > 0
        ? `\n${count(problems.length, 'problem')}.`
        : `No problems in ${count(reports, 'report')}.`,
    );
  }
  return errors.length > 0 ? 1 : 0;
}
