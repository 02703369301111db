import { maximum, sum } from '../../../model/base/statistics';
import { counted, formatBytes, formatShare, formatValue } from '../../../model/base/units';
import { clusterManager, executorHeapBytes } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { totalOf } from '../../facts/tasks/stage-activity';
import { heapSetting } from '../../sizing/executor-memory';
import type { Thresholds } from '../../thresholds';
import { advice, fact, type Rule } from '../rule';

const GIB = 2 ** 30;
/** The advised heap is this many times the peak: that is only sampled, and a collector needs room. */
const HEADROOM = 2;

/** Only the end shows the peak, and only a run that worked for a while has been sampled enough. */
function isWorthJudging(activity: Activity, thresholds: Thresholds): boolean {
  const { run, stages, capacities } = activity;
  const workMs = sum(stages.map((stage) => totalOf(stage, 'runMs'))) / capacities.peakSlots;
  return (
    run.state === 'ended' &&
    clusterManager(run.settings) !== 'local' &&
    executorHeapBytes(run.settings) >= thresholds['memory-waste.leastGiB'] * GIB &&
    workMs >= 1000 * thresholds['memory-waste.workSeconds']
  );
}

const peakOf = ({ arrivals }: Activity): number =>
  maximum(arrivals.map(({ executor }) => executor.peakHeapBytes ?? NaN));

export const memoryWaste: Rule = {
  name: 'memory-waste',
  mends: 'cluster',
  check(activity, thresholds, earlier) {
    const { run, stages, arrivals } = activity;
    const [heapBytes, peakBytes] = [executorHeapBytes(run.settings), peakOf(activity)];
    const isShort =
      earlier.some(({ needsMemory, fix }) => needsMemory === true || 'spark.executor.memory' in fix.conf) ||
      stages.some(
        (stage) =>
          totalOf(stage, 'diskSpilledBytes', 'memorySpilledBytes') > 0 || stage.stage.status === 'failed',
      );
    if (
      !isWorthJudging(activity, thresholds) ||
      isShort ||
      !(peakBytes <= thresholds['memory-waste.peakShare'] * heapBytes)
    )
      return [];
    const smaller = heapSetting(run, Math.max(GIB, HEADROOM * peakBytes));

    const heldMs = sum(
      arrivals.map(({ executor, registeredMs }) => (executor.removedMs ?? run.observedMs) - registeredMs),
    );
    const wasted = ((heapBytes - smaller.heapBytes) / GIB) * (heldMs / 3_600_000);
    if (wasted < thresholds['memory-waste.leastGibHours']) return [];
    return [
      {
        cause: 'unused-heap',
        title: `Executors use at most ${formatBytes(peakBytes)} of their ${formatBytes(heapBytes)} heaps`,
        stages: [],
        hosts: [],
        evidence: {
          summary: `The highest sample from ${counted(arrivals.length, 'executor')} is ${formatShare(peakBytes / heapBytes)} of the heap, and nothing spilled. A smaller heap would have freed ${formatValue(wasted, 'gibHours')}; the run would be no faster.`,
          facts: [
            ...fact('Peak heap', peakBytes, 'bytes'),
            ...fact('Heap', heapBytes, 'bytes'),
            ...fact('Unused', wasted, 'gibHours'),
          ],
          fromMs: run.app.startMs,
          toMs: run.observedMs,
        },
        fix: advice(
          `Ask for ${formatBytes(smaller.heapBytes)}, twice the peak.`,
          'Spark samples the heap only now and then, and larger input needs more. The default overhead shrinks with the heap.',
          { conf: smaller.conf },
        ),
      },
    ];
  },
  unchecked: (activity, thresholds) =>
    isWorthJudging(activity, thresholds) && Number.isNaN(peakOf(activity))
      ? 'the run has no heap peaks. From Spark 3.0, spark.eventLog.logStageExecutorMetrics puts them in the log.'
      : undefined,
};
