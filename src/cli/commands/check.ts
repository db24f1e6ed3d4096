import { checkCatalog } from '../../check/check.js';
import type { CheckedEntry } from '../../check/warnings.js';
import type { LocatorError } from '../../errors/locator-error.js';
import { type ProblemGroup, rethrowUnlessLocatorError } from '../../errors/problem.js';
import { countNoun, quote } from '../../errors/wording.js';
import { toJson } from '../../output/values.js';
import { formatProblems, groupErrors } from '../problems.js';
import { type CommonFlags, withSnapshot } from '../session.js';
import { createProgressCounter, printMessage, printResult } from '../terminal.js';

interface CheckFlags extends CommonFlags {
  strict?: boolean;
  types?: boolean;
}

function toRecord(problem: ProblemGroup): object {
  const [{ code, reason, at, subject, issues = [], severity }] = problem;
  const keys = [...new Set(problem.flatMap((one) => one.subject?.key ?? []))];
  return {
    code,
    message: subject?.variant === undefined ? reason : `variant ${quote(subject.variant)}: ${reason}`,
    file: at?.file,
    line: at?.line,
    column: at?.column,
    keys,
    issues,
    severity,
  };
}

export async function checkCommand(flags: CheckFlags): Promise<number> {
  let reports = 0;
  const found = await withSnapshot(flags, (snapshot) => {
    const { catalog } = snapshot;
    reports = catalog.reports.keys().length;
    async function checkTypes(entries: readonly CheckedEntry[]): Promise<LocatorError[]> {
      const { checkWiring } = await import('../../codegen/wiring/check-types.js');
      return checkWiring(entries, catalog.context.root.dir).catch((error) => [
        rethrowUnlessLocatorError(error),
      ]);
    }
    const onProgress = createProgressCounter('Checking');
    return checkCatalog(snapshot, {
      onProgress,
      withWarnings: true,
      checkTypes: flags.types ? checkTypes : undefined,
    });
  }).catch((error) => [rethrowUnlessLocatorError(error)]);
  const errors = found.filter(({ severity }) => flags.strict || !severity);
  const warnings = found.filter(({ severity }) => !flags.strict && severity);
  const problems = groupErrors(errors);
  if (warnings.length > 0) await printMessage(`${formatProblems(warnings, process.stderr)}\n`);
  await printResult(flags.json ? toJson(problems.map(toRecord)) : formatProblems(errors, process.stdout));
  if (!flags.json) {
    const summary =
      errors.length > 0
        ? `\n${countNoun(problems.length, 'problem')}.`
        : `No problems in ${countNoun(reports, 'report')}.`;
    await printMessage(
      summary + (warnings.length > 0 ? ` ${countNoun(groupErrors(warnings).length, 'warning')}.` : ''),
    );
  }
  return errors.length > 0 ? 1 : 0;
}
