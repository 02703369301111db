import { highestBy, maximum, sum } from '../../model/base/statistics';
import { MIB } from '../../model/base/units';
import type { InputOrigin } from '../../model/planning/plan';
import type { Run } from '../../model/run/run';
import type { Activity } from '../facts/activity';
import { amounts, totalOf, type StageActivity } from '../facts/tasks/stage-activity';
import { regionsOf } from '../sizing/executor-memory';
import { knownAs, type Knowns } from '../sizing/inputs';
import { USUAL_EXPANSION, type StageData } from './partitions';

/** The sizes of a run's data, as the planner's inputs. */

const STAGES_LISTED = 10;
/** Spark hands out memory in pages of up to this size, so a smaller peak says little about the data. */
const LARGEST_PAGE_BYTES = 64 * MIB;

interface SizedStage extends StageData {
  readMiB: number;
  note: string;
}

function expansionOf({ stages }: Activity): number | undefined {
  const total = (column: 'memorySpilledBytes' | 'diskSpilledBytes'): number =>
    sum(stages.map((stage) => totalOf(stage, column)));
  return total('diskSpilledBytes') > 0
    ? total('memorySpilledBytes') / total('diskSpilledBytes') || undefined
    : undefined;
}

function sizeOf(one: StageActivity, shareBytes: number, expansion: number | undefined): SizedStage[] {
  const { stage, tasks, done } = one;
  if (stage.attempt > 0 || done.length === 0) return [];
  const scale = stage.taskCount / done.length / MIB;
  const [spilledOf, peakOf] = [amounts(tasks, 'memorySpilledBytes'), amounts(tasks, 'peakExecutionBytes')];
  const readOf = amounts(tasks, 'inputBytes', 'shuffleLocalBytes', 'shuffleRemoteBytes');
  let [heldBytes, readBytes] = [0, 0];
  for (const row of done) {
    // After its last spill a task holds anything up to its share again.
    heldBytes += spilledOf(row) > 0 ? spilledOf(row) + shareBytes / 2 : peakOf(row);
    readBytes += readOf(row);
  }
  const sized = (bytes: number, origin: InputOrigin, note: string): SizedStage[] => [
    {
      stageId: stage.id,
      tasks: stage.taskCount,
      readsShuffle: totalOf(one, 'shuffleLocalBytes', 'shuffleRemoteBytes') > 0,
      datasetMiB: bytes * scale,
      readMiB: readBytes * scale,
      origin,
      note: `stage ${stage.id}: ${note}`,
    },
  ];
  if (totalOf(one, 'memorySpilledBytes') > 0)
    return sized(heldBytes, 'measured', 'what its tasks spilled and held');
  if (heldBytes / done.length > 2 * LARGEST_PAGE_BYTES)
    return sized(heldBytes, 'measured', "the sum of its tasks' peaks");
  const shuffledBytes = Math.max(
    totalOf(one, 'shuffleLocalBytes', 'shuffleRemoteBytes'),
    totalOf(one, 'shuffleWriteBytes'),
  );
  if (shuffledBytes === 0) return [];
  const grownBytes = shuffledBytes * (expansion ?? USUAL_EXPANSION);
  return heldBytes > 0 && heldBytes < grownBytes
    ? sized(heldBytes, 'measured', "the sum of its tasks' peaks")
    : sized(grownBytes, 'assumed', 'what it shuffled, grown as data does in memory');
}

function cacheIn({ cachedRdds }: Run): Knowns {
  const rdds = [...cachedRdds.values()].filter(({ storageLevel }) => storageLevel.includes('Memory'));
  if (rdds.length === 0) return knownAs('measured', 'nothing was cached', { cache: 0 });
  if (rdds.every(({ memoryBytes }) => memoryBytes === undefined))
    return knownAs('assumed', 'data was cached, but its size was not logged', { cache: 0 });
  const wholeBytes = rdds.map(
    ({ memoryBytes = 0, diskBytes = 0, partitions, cachedPartitions }) =>
      ((memoryBytes + diskBytes) * partitions) / (cachedPartitions ?? partitions),
  );
  return knownAs('measured', 'all that was cached, with what did not fit', { cache: sum(wholeBytes) / MIB });
}

function broadcastIn({ sql }: Run): Knowns {
  const ofQueries = Array.from(sql.values(), ({ nodes = [] }) =>
    sum(
      nodes.flatMap(({ name, metrics }) =>
        name === 'BroadcastExchange'
          ? (metrics.find((metric) => metric.name === 'data size')?.total ?? [])
          : [],
      ),
    ),
  );
  const broadcast = maximum(ofQueries) / MIB || undefined;
  return knownAs('measured', "the tables of the query that broadcast most; the code's own are not logged", {
    broadcast,
  });
}

export function dataInRun(activity: Activity): { known: Knowns; stages: StageData[] } {
  const { unifiedBytes, slots } = regionsOf(activity);
  const expansion = expansionOf(activity);
  const stages = activity.stages
    .flatMap((stage) => sizeOf(stage, unifiedBytes / slots, expansion))
    .sort((a, b) => b.datasetMiB - a.datasetMiB)
    .slice(0, STAGES_LISTED);
  const [largest] = stages;
  // A stage that writes a shuffle returns only where its files are.
  const collecting = activity.stages.filter((stage) => totalOf(stage, 'shuffleWriteBytes') === 0);
  const most = highestBy(collecting, (stage) => totalOf(stage, 'resultBytes'));
  return {
    known: {
      ...cacheIn(activity.run),
      ...broadcastIn(activity.run),
      ...knownAs('measured', 'spill in memory over spill on disk', { expansion }),
      ...(most &&
        knownAs('measured', `the results of stage ${most.stage.id}`, {
          collect: totalOf(most, 'resultBytes') / MIB,
        })),
      ...(largest && {
        ...knownAs(largest.origin, largest.note, { dataset: largest.datasetMiB }),
        ...knownAs('measured', `stage ${largest.stageId}`, {
          partitions: largest.tasks,
          input: largest.readMiB,
        }),
      }),
    },
    stages: stages.map(({ stageId, tasks, readsShuffle, datasetMiB, origin }) => ({
      stageId,
      tasks,
      readsShuffle,
      datasetMiB,
      origin,
    })),
  };
}
