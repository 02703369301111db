import { sum } from '../../model/base/statistics';
import { cell } from '../../model/base/table';
import { taskEndMs } from '../../model/run/task';
import type { Activity } from '../facts/activity';
import type { StageActivity } from '../facts/tasks/stage-activity';
import { levelAt, type Capacity } from '../facts/time/capacity';
import type { Change } from './replay';

/** Two changes that bring the same slots bring them once. */
function combinedSlots(base: Capacity, changed: Capacity[]): Capacity {
  const timesMs = [...new Set([base, ...changed].flatMap((one) => one.timesMs))].sort((a, b) => a - b);
  const levels = timesMs.map((timeMs) => {
    const level = levelAt(base, timeMs);
    const levelsAfter = changed.map((one) => levelAt(one, timeMs));
    return Math.max(level, ...levelsAfter) + Math.min(level, ...levelsAfter) - level;
  });
  return { timesMs, levels };
}

/**
 * Several changes as one, best first. Two may blame the same seconds of a task, so each takes its share of what the
 * others leave. A stage can be divided anew in only one way, which is the best change's.
 */
export function combine({ run, capacities }: Activity, changes: readonly Change[]): Change {
  const onStage = new Map<StageActivity, Change[]>();
  for (const change of changes)
    for (const stage of new Set(change.stages)) onStage.set(stage, [...(onStage.get(stage) ?? []), change]);
  const on = (stage: StageActivity): Change[] => onStage.get(stage) ?? [];
  const slots = changes.flatMap((change) => change.slots ?? []);
  const blamedMs = (row: number, stage: StageActivity): number => {
    const ms = taskEndMs(run.tasks, row, run.observedMs) - cell(run.tasks, 'launchMs', row);
    let left = 1;
    for (const change of on(stage)) left *= 1 - Math.min(1, (change.blamedMs?.(row, stage) ?? 0) / ms || 0);
    return ms * (1 - left);
  };
  return {
    stages: [...onStage.keys()],
    withoutRetries: changes.some((change) => change.withoutRetries),
    blamedMs: changes.some((change) => change.blamedMs) ? blamedMs : undefined,
    repartition: (taskMs, rows, stage) =>
      on(stage)
        .find((change) => change.repartition)
        ?.repartition?.(taskMs, rows, stage) ?? taskMs,
    delayMs: (stage) => sum(on(stage).map((change) => change.delayMs?.(stage) ?? 0)),
    slots: slots.length > 0 ? combinedSlots(capacities.ready, slots) : undefined,
    driverMs: sum(changes.map((change) => change.driverMs ?? 0)),
    againstMeasured: changes.flatMap((change) => change.againstMeasured ?? []),
  };
}
