import { maximum, sum } from '../../../model/base/statistics';
import { formatBytes, formatDuration, formatShare, MIB } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import { executorHeapBytes } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { amounts, totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { MODELLED } from '../../replay/estimate';
import { COMPRESSED_POINTERS_MIB } from '../../sizing/container';
import { excessGcMs, largerHeap } from '../../sizing/executor-memory';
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

const COMPRESSED_POINTERS_BYTES = COMPRESSED_POINTERS_MIB * MIB;

const gcShare = (stage: StageActivity): number =>
  Math.min(1, totalOf(stage, 'gcMs') / totalOf(stage, 'runMs', 'deserializeMs'));

function fixFor(activity: Activity, stages: StageActivity[]): Fix {
  const { settings, cachedRdds } = activity.run;
  const objects = [...cachedRdds.values()].find(
    ({ id, storageLevel, name }) =>
      /Memory Deserialized/.test(storageLevel) &&
      // A cached table is already held as a few large columns.
      !/^(\*|In-memory table|AdaptiveSparkPlan)|\n/.test(name) &&
      stages.some(({ stage }) => stage.rddIds?.includes(id)),
  );
  if (objects) {
    return advice(
      `RDD ${objects.id} is cached as objects, which every full collection must trace. Persist it with MEMORY_ONLY_SER, or cache it as a DataFrame.`,
      'Each read then pays to deserialise it.',
    );
  }
  const heapBytes = executorHeapBytes(settings);
  const options = settings['spark.executor.extraJavaOptions'] ?? '';
  const collector = /Use(Parallel|Serial|ConcMarkSweep)\w*GC/.test(options)
    ? ' With a large heap, -XX:+UseG1GC in place of the collector now set pauses less.'
    : '';
  const less =
    'Keep fewer objects alive in a task: reduceByKey rather than groupByKey, iterators rather than lists';
  if (1.5 * heapBytes > COMPRESSED_POINTERS_BYTES)
    return advice(
      `${less}. The heap is already large, so run fewer tasks at once in it.${collector}`,
      'Fewer slots are slower where GC is not the limit.',
    );
  const { phrase, conf } = largerHeap(activity, Math.min(2 * heapBytes, COMPRESSED_POINTERS_BYTES));
  return advice(
    `${less}. Or ${phrase}.${collector}`,
    'Larger executors may no longer fit the nodes or the queue.',
    { conf },
  );
}

const ROOMY_FIX = advice(
  'The heap was never seen near full, so more memory is unlikely to help. Turn on GC logging (-Xlog:gc) to see what starts the collections. If it is System.gc(), add -XX:+ExplicitGCInvokesConcurrent to spark.executor.extraJavaOptions.',
  'Concurrent collections take CPU from the tasks while they run.',
);

function toDraft(activity: Activity, stages: Some<StageActivity>, thresholds: Thresholds): Draft {
  const { tasks, settings } = activity.run;
  const worst = worstOf(stages, (stage) => totalOf(stage, 'gcMs'));
  const share = gcShare(worst);
  const [gcMsOf, runMsOf] = [amounts(tasks, 'gcMs'), amounts(tasks, 'runMs', 'deserializeMs')];
  const peakBytes = maximum(activity.arrivals.map(({ executor }) => executor.peakHeapBytes ?? NaN));
  const heap = formatBytes(executorHeapBytes(settings));
  const isRoomy =
    peakBytes <= thresholds['gc-pressure.roomyShare'] * executorHeapBytes(settings) &&
    activity.run.state === 'ended';
  return {
    cause: 'collecting',
    title: `Garbage collection takes ${formatShare(share)} of task time in ${nameStages(stages)}`,
    stages,
    hosts: [],
    evidence: {
      summary:
        `Tasks of stage ${worst.stage.id} stood still for ${formatDuration(totalOf(worst, 'gcMs'))} of their ${formatDuration(totalOf(worst, 'runMs', 'deserializeMs'))}. ` +
        `The heap is ${heap}${Number.isNaN(peakBytes) ? '' : `, and its highest sampled use ${formatBytes(peakBytes)}`}.`,
      facts: [
        ...fact('GC share of task time', share, 'share'),
        ...fact('Task time in GC', sum(stages.map((stage) => totalOf(stage, 'gcMs'))), 'ms'),
        ...fact('Peak heap', peakBytes, 'bytes'),
      ],
      ...spanOf(worst),
    },
    remedy: {
      stages,
      blamedMs: (row) => excessGcMs(gcMsOf(row), runMsOf(row)),
      confidence: MODELLED,
    },
    fix: isRoomy ? ROOMY_FIX : fixFor(activity, stages),
    mends: isRoomy ? 'inspect' : undefined,
    needsMemory: true,
  };
}

export const gcPressure: Rule = {
  name: 'gc-pressure',
  mends: 'code',
  check(activity, thresholds, earlier) {
    const stages = unexplained(
      activity.stages,
      earlier,
      'memory-pressure',
      'cache-pressure',
      'heavy-closure',
    ).filter((stage) => gcShare(stage) >= thresholds['gc-pressure.taskShare']);
    return isSome(stages) ? [toDraft(activity, stages, thresholds)] : [];
  },
};
