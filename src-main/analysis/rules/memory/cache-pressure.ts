import { quantile, sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { counted, formatBytes, formatShare } from '../../../model/base/units';
import type { CachedRdd } from '../../../model/run/run';
import type { Activity } from '../../facts/activity';
import { onceFor } from '../../facts/once';
import { totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { MODELLED } from '../../replay/estimate';
import { heapWithMore, largerHeap, regionsOf, spillMs } from '../../sizing/executor-memory';
import type { Thresholds } from '../../thresholds';
import { advice, fact, isSome, nameStages, spanOf, worstOf, type Draft, type Rule, type Some } from '../rule';

interface Misfit {
  rdd: CachedRdd;
  /** Of the RDD, in memory. */
  heldShare: number;
  /** The stages after the one that computed it. */
  readers: Some<StageActivity>;
}

function findMisfit({ stages }: Activity, rdd: CachedRdd, thresholds: Thresholds): Misfit[] {
  const { id, partitions, cachedPartitions = NaN, memoryBytes = NaN, diskBytes = 0, storageLevel } = rdd;
  // An action such as take() computes only some partitions, and so caches only those.
  const [first, ...readers] = stages.filter(
    ({ stage }) => stage.rddIds?.includes(id) && stage.taskCount >= partitions,
  );
  const heldShare = (cachedPartitions / partitions) * (memoryBytes / (memoryBytes + diskBytes));
  const isPartial = storageLevel.includes('Memory') && heldShare <= thresholds['cache-pressure.heldShare'];
  return first?.stage.status === 'succeeded' && isPartial && isSome(readers)
    ? [{ rdd, heldShare, readers }]
    : [];
}

/** The quickest tasks, as many as the cache held, are taken to be those that it served. */
const hitMsOf = onceFor(({ tasks, done }: StageActivity, heldShare: number) =>
  quantile(
    done.map((row) => cell(tasks, 'durationMs', row)),
    heldShare / 2,
  ),
);

function partlyFits(activity: Activity, misfits: Some<Misfit>): Draft {
  const { rdd, heldShare, readers } = worstOf(misfits, (one) =>
    sum(one.readers.map((stage) => totalOf(stage, 'runMs'))),
  );
  const { id, partitions, cachedPartitions = 0, memoryBytes = 0, diskBytes = 0, storageLevel } = rdd;
  const shareOf = new Map(
    misfits.flatMap((one) => one.readers.map((stage) => [stage, one.heldShare] as const)),
  );
  const stages = activity.stages.filter((stage) => shareOf.has(stage));
  const neededBytes = memoryBytes / heldShare;
  const heap = largerHeap(
    activity,
    heapWithMore(regionsOf(activity), (1.2 * neededBytes - memoryBytes) / activity.capacities.peakExecutors),
  );
  const level = storageLevel.includes('Deserialized') ? 'persist it serialised, ' : '';
  const rest =
    diskBytes > 0 ? `${formatBytes(diskBytes)} more lies on disk` : 'the rest is computed again each time';
  return {
    cause: 'partly-fits',
    title: `Only ${formatShare(heldShare)} of cached RDD ${id} fits in memory, which slows ${nameStages(stages)}`,
    stages,
    hosts: [],
    evidence: {
      summary: `${cachedPartitions} of its ${counted(partitions, 'partition')} were stored, with ${formatBytes(memoryBytes)} in memory; ${rest}. ${counted(readers.length, 'later stage')} read it.`,
      facts: [
        ...fact('Held in memory', heldShare, 'share'),
        ...fact('Cached in memory', memoryBytes, 'bytes'),
        ...fact('Needed to hold it all', neededBytes, 'bytes'),
      ],
      ...spanOf(readers[0]),
    },
    remedy: {
      stages,
      blamedMs: (row, stage) =>
        Math.max(0, cell(stage.tasks, 'durationMs', row) - hitMsOf(stage, shareOf.get(stage) ?? 1)),
      confidence: MODELLED,
    },
    fix: advice(
      `Cache only the columns that are used, ${level}unpersist what is no longer needed, or ${heap.phrase}.`,
      'Larger executors may no longer fit the nodes or the queue.',
      { conf: heap.conf },
    ),
    needsMemory: true,
  };
}

/** Stages that spill while blocks that they cannot evict hold part of the pool. */
function squeezed(activity: Activity, thresholds: Thresholds): Draft[] {
  const { run, capacities } = activity;
  const { unifiedBytes, storageFraction, slots } = regionsOf(activity);
  const lifeOf = ({ id }: CachedRdd): [number, number] => {
    const users = activity.stages.filter(({ stage }) => stage.rddIds?.includes(id));
    return [users[0]?.stage.startMs ?? Infinity, users.at(-1)?.endMs ?? 0];
  };
  const spilling = activity.stages.filter((stage) => totalOf(stage, 'diskSpilledBytes') > 0);
  // When an RDD was unpersisted is not known, so it counts only from its first use to its last.
  const lives =
    spilling.length > 0 ? Array.from(run.cachedRdds.values(), (rdd) => ({ rdd, life: lifeOf(rdd) })) : [];
  const protectedBytes = ({ stage, endMs }: StageActivity): number => {
    const held = lives.filter(({ life: [fromMs, toMs] }) => fromMs <= stage.startMs && endMs <= toMs);
    const eachBytes = sum(held.map(({ rdd }) => rdd.memoryBytes ?? 0)) / capacities.peakExecutors;
    return Math.min(eachBytes, unifiedBytes * storageFraction);
  };
  const wouldFit = (stage: StageActivity): boolean =>
    totalOf(stage, 'memorySpilledBytes') / stage.rows.length <= unifiedBytes / slots;
  const stages = spilling.filter(
    (stage) =>
      protectedBytes(stage) >= thresholds['cache-pressure.poolShare'] * unifiedBytes && wouldFit(stage),
  );
  if (!isSome(stages)) return [];
  const worst = worstOf(stages, (stage) => totalOf(stage, 'diskSpilledBytes'));
  const spilledBytes = totalOf(worst, 'diskSpilledBytes');
  return [
    {
      cause: 'squeezes-execution',
      title: `Cached data takes the memory that tasks of ${nameStages(stages)} need, and they spill`,
      stages,
      hosts: [],
      evidence: {
        summary: `In stage ${worst.stage.id}, cached blocks that tasks may not evict held ${formatBytes(protectedBytes(worst))} of each executor's ${formatBytes(unifiedBytes)}, and ${formatBytes(spilledBytes)} spilled. With the whole pool the tasks would have fitted.`,
        facts: [
          ...fact('Protected cache', protectedBytes(worst), 'bytes'),
          ...fact('Spilled to disk', spilledBytes, 'bytes'),
        ],
        ...spanOf(worst),
      },
      remedy: { stages, blamedMs: (row) => spillMs(run.tasks, row, thresholds), confidence: MODELLED },
      fix: advice(
        'Unpersist what is no longer needed, persist the rest serialised, or let tasks evict more of it.',
        'What is evicted must be computed again, or read from disk.',
        { conf: { 'spark.memory.storageFraction': String(Number((storageFraction / 2).toFixed(2))) } },
      ),
      needsMemory: true,
    },
  ];
}

export const cachePressure: Rule = {
  name: 'cache-pressure',
  mends: 'code',
  check(activity, thresholds) {
    const sized = [...activity.run.cachedRdds.values()].filter(({ memoryBytes }) => memoryBytes);
    if (sized.length === 0) return [];
    const misfits = sized.flatMap((rdd) => findMisfit(activity, rdd, thresholds));
    // A cache that does not fit needs more room, which is the opposite of what a squeeze calls for.
    return isSome(misfits) ? [partlyFits(activity, misfits)] : squeezed(activity, thresholds);
  },
  unchecked({ run }) {
    const rdds = [...run.cachedRdds.values()];
    return rdds.length > 0 && rdds.every(({ memoryBytes }) => memoryBytes === undefined)
      ? 'a log has the sizes of cached data only with spark.eventLog.logBlockUpdates.enabled.'
      : undefined;
  },
};
