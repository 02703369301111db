import { InputError } from '../../model/base/errors';
import {
  COMPARISON_SCHEMA_VERSION,
  type Aim,
  type Comparison,
  type Judgement,
  type Side,
} from '../../model/tuning/comparison';
import type { RunProfile } from '../../model/tuning/run-profile';
import { caveatsOf, confChangesBetween } from './differences';
import { findingChanges, nextBottleneck, predictedSaving, savingFor } from './finding-changes';
import { costsOf, isWhole, judge, middleRun, type Runs } from './judge';
import { matchStages } from './match-stages';
import { geometricMean } from './noise';

const SAME_RUNS: Judgement = {
  ...{ verdict: 'no-change', summary: 'No change: both sides are the very same.' },
  ...{ ratio: 1, interval: null, savedMs: 0 },
};

const identityOf = ({ app, durationMs }: RunProfile): string =>
  JSON.stringify([app.id, app.startMs, durationMs]);

/** A run that is given twice would pass for a repeat without any noise. */
function distinct(runs: readonly RunProfile[], side: string): Runs {
  const [first, ...rest] = new Map(runs.map((run) => [identityOf(run), run])).values();
  if (!first) throw new InputError(`There is no run from ${side} the change.`);
  return [first, ...rest];
}

function sideOf(runs: Runs, { app, durationMs, cluster, budget, resources, curves }: RunProfile): Side {
  return {
    runs: runs.map((run) => ({
      app: run.app,
      durationMs: run.durationMs,
      coreMs: run.resources.coreMs,
      outcome: run.outcome,
    })),
    ...{ appId: app.id, durationMs, cluster, budget, resources, curves },
  };
}

/** Each side is one run, or repeats of one. */
export function compareRuns(
  earlier: readonly RunProfile[],
  later: readonly RunProfile[],
  aim: Aim = 'time',
): Comparison {
  const [before, after] = [distinct(earlier, 'before'), distinct(later, 'after')];
  const shared = after.filter((run) => before.map(identityOf).includes(identityOf(run)));
  const isSame = shared.length === before.length && shared.length === after.length;
  if (shared[0] && !isSame)
    throw new InputError(
      `Run ${shared[0].app.id} is on both sides. Give it as before or as after the change.`,
    );
  const judgement = isSame ? SAME_RUNS : judge(before, after, aim);
  const [first, second] = [middleRun(before, aim), middleRun(after, aim)];
  const confChanges = confChangesBetween(before, after);
  const findings = findingChanges(first, second, isWhole(second));
  const durationRatio = geometricMean(costsOf(after, 'time')) / geometricMean(costsOf(before, 'time'));
  return {
    schemaVersion: COMPARISON_SCHEMA_VERSION,
    aim,
    ...judgement,
    durationRatio: Number.isFinite(durationRatio) ? durationRatio : null,
    warnings: caveatsOf(before, after, earlier.length + later.length - before.length - after.length),
    predicted: savingFor(aim, predictedSaving(first, findings.resolved, confChanges), first),
    nextBottleneck: nextBottleneck(second),
    findings,
    confChanges,
    stages: matchStages(first, second),
    before: sideOf(before, first),
    after: sideOf(after, second),
  };
}
