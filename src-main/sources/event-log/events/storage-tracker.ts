import { sum } from '../../../model/base/statistics';
import { keptText } from '../../../model/run/redaction';
import type { CachedRdd } from '../../../model/run/run';
import type { StorageLevel } from './schemas';
import { createChanges, type Tracker } from './tracker';

interface Block {
  partition: string;
  memoryBytes: number;
  diskBytes: number;
}

const isStored = (level: StorageLevel): boolean => level['Use Disk'] || level['Use Memory'];

/** In the words of Spark's Storage tab. */
function describe(level: StorageLevel): string {
  return [
    level['Use Disk'] && 'Disk',
    level['Use Memory'] && (level['Use Off Heap'] ? 'Memory (off heap)' : 'Memory'),
    level.Deserialized ? 'Deserialized' : 'Serialized',
    `${level.Replication}x Replicated`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Cached RDDs. Their sizes are in a log only with spark.eventLog.logBlockUpdates.enabled. */
export function trackStorage(): Tracker {
  const rdds = createChanges<number, CachedRdd & { blocks?: Map<string, Block> }>();
  return {
    on: {
      StageSubmitted({ 'Stage Info': info }) {
        for (const rdd of info['RDD Info'] ?? []) {
          const { 'RDD ID': id, 'Storage Level': level, 'Number of Partitions': partitions } = rdd;
          if (isStored(level) && !rdds.all.has(id))
            rdds.put(id, { id, name: keptText.label(rdd.Name), storageLevel: describe(level), partitions });
        }
      },
      BlockUpdated({ 'Block Updated Info': info }) {
        const [, id, partition] = /^rdd_(\d+)_(\d+)$/.exec(info['Block ID']) ?? [];
        const rdd = rdds.edit(Number(id));
        if (!rdd || partition === undefined) return;
        const key = `${partition} ${info['Block Manager ID']['Executor ID']}`;
        const level = info['Storage Level'];
        rdd.blocks ??= new Map();
        if (!isStored(level)) rdd.blocks.delete(key);
        else {
          const memoryBytes = level['Use Memory'] ? info['Memory Size'] : 0;
          rdd.blocks.set(key, {
            partition,
            memoryBytes,
            diskBytes: level['Use Disk'] ? info['Disk Size'] : 0,
          });
        }
      },
    },
    flush(update) {
      update.cachedRdds = rdds.take().map(({ blocks, ...rdd }) => {
        if (!blocks) return rdd;
        const stored = [...blocks.values()];
        return {
          ...rdd,
          cachedPartitions: new Set(stored.map(({ partition }) => partition)).size,
          memoryBytes: sum(stored.map(({ memoryBytes }) => memoryBytes)),
          diskBytes: sum(stored.map(({ diskBytes }) => diskBytes)),
        };
      });
    },
  };
}
