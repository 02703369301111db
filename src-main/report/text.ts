import { formatDuration } from '../model/base/units';
import {
  criticalLabels,
  describeBudget,
  describePath,
  longestStages,
  stageLabel,
  type StageBudget,
} from '../model/diagnosis/budget';
import { fixLines, formatSaving, type Finding } from '../model/diagnosis/finding';
import { describeTotals, verdictSentence, type Report } from '../model/diagnosis/report';
import { describeAnswer, describeReplay, describeWhatIf } from '../model/diagnosis/what-if';
import { briefPlanLines } from './fix-plan-text';
import { textOf, wrapped } from './lines';

const TOLD_IN_FULL = 3;
const STAGES_TOLD = 10;

const numbered = ({ severity, rule, title }: Finding, index: number, suffix = ''): string[] =>
  wrapped(`${index + 1}. `, `${severity.toUpperCase()} ${rule}: ${title}${suffix}`);

function inFull(finding: Finding, index: number): string[] {
  const { evidence, saving, fix } = finding;
  return [
    '',
    ...numbered(finding, index),
    ...wrapped('   Evidence  ', evidence.summary),
    ...(saving ? wrapped('   Saving    ', formatSaving(saving)) : []),
    ...wrapped('   Fix       ', fix.summary),
    ...fixLines(fix).map((line) => `               ${line}`),
    ...wrapped('   Risk      ', fix.risk),
  ];
}

/** The best few in full, and a line for each of the rest. Minor ones are told in full only where there is nothing else. */
function findingLines(findings: readonly Finding[], verbose: boolean): string[] {
  const serious = findings.filter(({ severity }) => severity !== 'info').length;
  const told = verbose ? findings.length : Math.min(TOLD_IN_FULL, serious || findings.length);
  const rest = findings
    .slice(told)
    .flatMap((finding, index) =>
      numbered(finding, told + index, finding.saving ? `; saves ${formatSaving(finding.saving)}` : ''),
    );
  return [
    ...findings.slice(0, told).flatMap(inFull),
    ...(rest.length > 0 ? ['', ...rest, '   (--verbose prints these in full.)'] : []),
  ];
}

function timeLines({ budget }: Report, verbose: boolean): string[] {
  if (budget.criticalPath.length === 0) return [];
  const critical = criticalLabels(budget);
  const stageLines = (stage: StageBudget): string[] =>
    wrapped(
      `${critical.has(stageLabel(stage)) ? '*' : ' '} Stage ${stageLabel(stage)}`.padEnd(15),
      `${formatDuration(stage.endMs - stage.startMs)}: ${describeBudget(stage.parts)}`,
    );
  return [
    '',
    ...wrapped('Time           ', describeBudget(budget.run)),
    ...wrapped('Critical path  ', describePath(budget)),
    ...(verbose
      ? [...longestStages(budget, STAGES_TOLD).flatMap(stageLines), '* On the critical path.']
      : []),
  ];
}

function whatIfLines({ whatIf, replay, app }: Report, verbose: boolean): string[] {
  if (whatIf.length === 0) return [];
  const lines = whatIf.flatMap((answer) => {
    const note = verbose || !answer.duration ? `. ${answer.note}` : '';
    return wrapped(
      ' - ',
      `${describeWhatIf(answer.question)}: ${describeAnswer(answer, app.durationMs)}${note}`,
    );
  });
  return ['', 'The run would take, with', ...lines, ...(replay ? wrapped('', describeReplay(replay)) : [])];
}

function headingLines(report: Report): string[] {
  const { id, attemptId, name, sparkVersion, state, durationMs } = report.app;
  const details = [id, attemptId && `attempt ${attemptId}`, sparkVersion && `Spark ${sparkVersion}`].filter(
    Boolean,
  );
  return [
    `${name} (${details.join(', ')})`,
    `${state === 'ended' ? 'Ran for' : 'Running for'} ${formatDuration(durationMs)}: ${describeTotals(report)}.`,
  ];
}

/** A few lines, for a list of runs. */
export function renderBrief(report: Report): string {
  const gaps = report.gaps
    .map(({ kind }) => kind)
    .filter((kind) => kind !== 'no-agent' && kind !== 'unchecked');
  const verdict = `${verdictSentence(report)}${gaps.length > 0 ? ` Gaps in the data: ${gaps.join(', ')}.` : ''}`;
  return textOf([...headingLines(report), ...wrapped('  ', verdict), '']);
}

export function renderText(report: Report, verbose = false): string {
  const { findings, gaps } = report;
  return textOf([
    ...headingLines(report),
    '',
    ...wrapped('', verdictSentence(report)),
    ...timeLines(report, verbose),
    ...findingLines(findings, verbose),
    ...briefPlanLines(report),
    ...whatIfLines(report, verbose),
    ...(gaps.length > 0
      ? ['', 'Gaps in the data:', ...gaps.flatMap(({ message }) => wrapped(' - ', message))]
      : []),
  ]);
}
