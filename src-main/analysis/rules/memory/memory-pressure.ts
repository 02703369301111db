import { formatBytes, formatCount } from '../../../model/base/units';
import type { Activity } from '../../facts/activity';
import { onceFor } from '../../facts/once';
import { amounts, totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { MODELLED } from '../../replay/estimate';
import { excessGcMs, heapWithMore, largerHeap, regionsOf, spillMs } from '../../sizing/executor-memory';
import { setPartitions } from '../../sizing/partition-advice';
import { partitionWindow } from '../../sizing/partition-window';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  fact,
  isSome,
  nameStages,
  spanOf,
  unexplained,
  worstOf,
  type Draft,
  type Rule,
  type Some,
} from '../rule';

/** Where collecting garbage cost more than spilling did, the stage is gc-pressure's. */
const isMainlySpill = onceFor((stage: StageActivity, thresholds: Thresholds): boolean => {
  if (totalOf(stage, 'diskSpilledBytes') === 0) return false;
  const costMs = stage.rows.reduce((total, row) => total + spillMs(stage.tasks, row, thresholds), 0);
  return costMs >= excessGcMs(totalOf(stage, 'gcMs'), totalOf(stage, 'runMs'));
});

const spillingTasks = onceFor(
  ({ tasks, rows }: StageActivity) => rows.filter(amounts(tasks, 'diskSpilledBytes')).length,
);

function toDraft(activity: Activity, stages: Some<StageActivity>, thresholds: Thresholds): Draft {
  const { run } = activity;
  const worst = worstOf(stages, (stage) => totalOf(stage, 'memorySpilledBytes', 'diskSpilledBytes'));
  const { id, taskCount } = worst.stage;
  const spilling = spillingTasks(worst);
  const [gcMsOf, runMsOf] = [amounts(run.tasks, 'gcMs'), amounts(run.tasks, 'runMs')];
  const regions = regionsOf(activity);
  const windowFor = (datasetBytes: number): ReturnType<typeof partitionWindow> =>
    partitionWindow({ ...regions, datasetBytes, tasksPerExecutor: regions.slots });
  const { taskBytes } = windowFor(0);
  // What a task spilled, at its size in memory, and what it still held at the end, which is at most its share.
  const partitionBytes = totalOf(worst, 'memorySpilledBytes') / spilling + taskBytes / 2;
  const { minPartitions, maxPartitions } = windowFor(Math.max(taskBytes, partitionBytes) * taskCount);
  const count = Math.max(2 * taskCount, Math.round((minPartitions + maxPartitions) / 2));
  const partitions = setPartitions(run, worst.stage, count);
  const heap = largerHeap(
    activity,
    heapWithMore(regions, Math.max(partitionBytes - taskBytes, taskBytes / 2) * regions.slots),
  );
  const spilledBytes = stages.reduce((total, stage) => total + totalOf(stage, 'diskSpilledBytes'), 0);
  return {
    cause: 'spill',
    title: `Tasks of ${nameStages(stages)} do not fit in memory, and spill ${formatBytes(spilledBytes)} to disk`,
    stages,
    hosts: [],
    evidence: {
      summary:
        `In stage ${id}, ${formatCount(spilling)} of ${formatCount(taskCount)} tasks spilled. Each had about ${formatBytes(partitionBytes)} to hold in memory, ` +
        `and a share of ${formatBytes(taskBytes)}. Spark does not time spilling, so its cost is taken as ${formatCount(thresholds['memory-pressure.spillMiBPerSec'])} MiB a second.`,
      facts: [
        ...fact('Spilled to disk', spilledBytes, 'bytes'),
        ...fact('A partition in memory', partitionBytes, 'bytes'),
        ...fact("A task's share of memory", taskBytes, 'bytes'),
      ],
      ...spanOf(worst),
    },
    remedy: {
      stages,
      blamedMs: (row) => spillMs(run.tasks, row, thresholds) + excessGcMs(gcMsOf(row), runMsOf(row)),
      confidence: MODELLED,
    },
    fix: advice(
      `${partitions.summary} From ${formatCount(minPartitions)} to ${formatCount(maxPartitions)} would each fit. Or ${heap.phrase}.`,
      'More partitions write more, and smaller, files; larger executors may not fit the nodes or the queue.',
      { conf: Object.keys(partitions.conf).length > 0 ? partitions.conf : heap.conf },
    ),
    needsMemory: true,
  };
}

export const memoryPressure: Rule = {
  name: 'memory-pressure',
  mends: 'code',
  check(activity, thresholds, earlier) {
    const stages = unexplained(activity.stages, earlier, 'data-skew', 'cache-pressure').filter((stage) =>
      isMainlySpill(stage, thresholds),
    );
    return isSome(stages) ? [toDraft(activity, stages, thresholds)] : [];
  },
};
