import { maximum, sum } from '../../model/base/statistics';
import { counted, formatShare } from '../../model/base/units';
import { costOf, formatCost, type Aim, type Judgement } from '../../model/tuning/comparison';
import { formatSigned, verdictLabel } from '../../model/tuning/comparison-rows';
import type { RunProfile } from '../../model/tuning/run-profile';
import { steadyLabel } from './actions';
import { geometricMean, LARGE_CHANGE, weigh } from './noise';

export type Runs = readonly [RunProfile, ...RunProfile[]];

export const costOfRun = ({ durationMs, resources }: RunProfile, aim: Aim): number =>
  costOf(aim, durationMs, resources.coreMs);
export const costsOf = (runs: readonly RunProfile[], aim: Aim): number[] =>
  runs.map((run) => costOfRun(run, aim));

export const isWhole = ({ outcome: { status } }: RunProfile): boolean =>
  status === 'succeeded' || status === 'unconfirmed';

/** The whole run of middle cost, if there is a whole one. */
export function middleRun(runs: Runs, aim: Aim): RunProfile {
  const sorted = runs.filter(isWhole).sort((a, b) => costOfRun(a, aim) - costOfRun(b, aim));
  return sorted[(sorted.length - 1) >> 1] ?? runs[0];
}

const failuresIn = ({ actions }: RunProfile): number => actions.filter(({ failed }) => failed).length;

/** A driver that crashes between jobs leaves a log with no failure in it: only the work that it never began tells. */
function stoppedEarly(whole: RunProfile, run: RunProfile): boolean {
  const undone = whole.actions.slice(run.actions.length);
  return (
    undone.length > 0 &&
    run.actions.every(
      ({ label }, place) => steadyLabel(label) === steadyLabel(whole.actions[place]?.label ?? ''),
    ) &&
    sum(undone.map(({ ms }) => ms)) >= (whole.durationMs - run.durationMs) / 4
  );
}

/** Why the two sides' costs say nothing about the change. */
function obstacleTo(before: Runs, after: Runs, aim: Aim): string | undefined {
  for (const [side, runs] of [['after', after] as const, ['before', before] as const]) {
    const broken = runs.find((run) => !isWhole(run));
    const mended = side === 'before' ? ' No run after it failed.' : '';
    if (broken)
      return `Run ${broken.app.id}, ${side} the change, ${broken.outcome.reason ?? 'failed'}.${mended}`;
  }
  const failing = after.find((run) => failuresIn(run) > maximum(before.map(failuresIn)));
  if (failing)
    return `In run ${failing.app.id}, after the change, ${counted(failuresIn(failing), 'job')} failed, which is more than before.`;
  if (costsOf([...before, ...after], aim).every((cost) => cost > 0)) return undefined;
  return aim === 'time' ? 'A run has no length on record.' : 'A run has no executors on record.';
}

function doubtOfGain(before: Runs, after: Runs): string | undefined {
  const short = after.find((run) => before.every((whole) => stoppedEarly(whole, run)));
  if (!short) return undefined;
  return `Run ${short.app.id} stopped after ${short.actions.length} of the ${before[0].actions.length} jobs and queries that ran before, so its driver may have failed.`;
}

export function withheld(why: string): Judgement {
  return {
    verdict: 'inconclusive',
    summary: `Inconclusive. ${why}`,
    ratio: null,
    interval: null,
    savedMs: null,
  };
}

export function judge(before: Runs, after: Runs, aim: Aim): Judgement {
  const obstacle = obstacleTo(before, after, aim);
  if (obstacle !== undefined) return withheld(obstacle);
  const costs = [costsOf(before, aim), costsOf(after, aim)] as const;
  const { verdict, ratio, interval } = weigh(...costs);
  const doubt = verdict === 'faster' ? doubtOfGain(before, after) : undefined;
  if (doubt !== undefined) return withheld(doubt);

  const [first = NaN, second = NaN] = costs.map(geometricMean);
  const percent = (one: number): string => formatSigned(one - 1, formatShare) || '0%';
  const change = `${formatCost(aim, first)} → ${formatCost(aim, second)}, ${percent(ratio)}`;
  const unsure = verdict === 'inconclusive';
  const basis = interval
    ? ` (95% interval ${percent(interval.low)} to ${percent(interval.high)}, from ${before.length} and ${counted(after.length, 'run')}).${unsure ? ' That is within the noise; more runs would narrow it.' : ''}`
    : `. With one run each the noise is unknown${unsure ? `, so only a difference of ${formatShare(1 - LARGE_CHANGE.ratio)} of the longer run, and a second, would count` : ''}; repeat both to be sure.`;
  const summary = `${verdictLabel(verdict, aim)}: ${change}${basis}`;
  return { verdict, summary, ratio, interval, savedMs: Math.round(first - second) };
}
