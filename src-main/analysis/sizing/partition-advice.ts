import { formatCount, MIB } from '../../model/base/units';
import type { Fix } from '../../model/diagnosis/finding';
import type { Run, Stage } from '../../model/run/run';
import { numberSetting, sizeSetting, sparkAtLeast } from '../../model/run/spark-settings';
import { isAdaptive, queryOf } from '../facts/queries/sql-stages';

/** Enough that a short last wave costs little, and few enough that scheduling does not. */
export const TASKS_PER_SLOT = 3;

const ADVISORY_SIZE = 'spark.sql.adaptive.advisoryPartitionSizeInBytes';
const SHUFFLE_PARTITIONS = 'spark.sql.shuffle.partitions';

type Advice = Pick<Fix, 'summary' | 'conf'>;

function sizeValue(bytes: number): string {
  return bytes >= MIB ? `${Math.floor(bytes / MIB)}m` : `${Math.max(1, Math.floor(bytes / 1024))}k`;
}

function afterShuffle(run: Run, stage: Stage, count: number): Advice {
  const { settings } = run;
  const query = queryOf(run, stage);
  const isMore = count > stage.taskCount;
  const from = (key: string): Advice => ({
    summary: `: its count comes from ${key}, unless the code names the same number.`,
    conf: { [key]: String(count) },
  });
  if (!query) {
    return stage.taskCount === numberSetting(settings, 'spark.default.parallelism')
      ? from('spark.default.parallelism')
      : { summary: `: pass ${count} as the number of partitions to the operation that shuffles.`, conf: {} };
  }
  const partitions = numberSetting(settings, SHUFFLE_PARTITIONS) ?? 200;
  if (stage.taskCount === partitions) return from(SHUFFLE_PARTITIONS);

  const bytes = stage.status === 'succeeded' ? (stage.shuffleReadBytes ?? 0) : 0;
  const advisoryBytes = sizeSetting(settings, ADVISORY_SIZE, 1) ?? 64 * MIB;
  // Adaptive execution merges partitions only up to the advisory size, so larger ones are the code's doing.
  const wasMerged =
    isAdaptive(run, query) &&
    /coalesced/.test(query.plan ?? '') &&
    stage.taskCount < partitions &&
    bytes / stage.taskCount <= advisoryBytes;
  if (isMore && wasMerged && bytes > 0) {
    const size = sizeValue(bytes / count);
    const conf: Advice['conf'] = { [ADVISORY_SIZE]: size };
    if (bytes / count < MIB && sparkAtLeast(run.app.sparkVersion, 3, 2))
      conf['spark.sql.adaptive.coalescePartitions.minPartitionSize'] = size;
    if (count > partitions) conf[SHUFFLE_PARTITIONS] = String(count);
    return { summary: ': adaptive execution merged its partitions, going by their size alone.', conf };
  }
  const suspects = isMore
    ? ', and look for a coalesce(), a small repartition() or a window without PARTITION BY'
    : '';
  return {
    summary: `: call repartition(${count})${suspects}. If the session sets ${SHUFFLE_PARTITIONS}, change it there.`,
    conf: {},
  };
}

function fromSource(run: Run, stage: Stage, count: number): Advice {
  const splitBytes = (stage.inputBytes ?? 0) / count;
  const plan = queryOf(run, stage)?.plan ?? '';
  const scansFiles = /Scan (parquet|orc|csv|json|text|avro)|FileScan/i.test(plan);
  if (stage.description?.startsWith('Listing leaf files')) {
    const conf = { 'spark.sql.sources.parallelPartitionDiscovery.parallelism': String(count) };
    return {
      summary: ': it lists files, with a task for each path. Fewer, larger files and folders help too.',
      conf,
    };
  }
  if (count < stage.taskCount) {
    const compact = stage.inputBytes
      ? 'compact its input into larger files'
      : `ask the source for ${count} partitions`;
    return { summary: `: ${compact}, or call coalesce(${count}) right after reading.`, conf: {} };
  }
  const nowBytes = sizeSetting(run.settings, 'spark.sql.files.maxPartitionBytes', 1) ?? 128 * MIB;
  // What is read from a cache counts as input too, and keeps the partitions that it was cached with.
  const isFromFiles = scansFiles && !plan.includes('InMemoryTableScan');
  if (isFromFiles && stage.status === 'succeeded' && splitBytes >= MIB && splitBytes < nowBytes) {
    return {
      summary: ` by reading its files in smaller splits. A gzip file or a single row group cannot be split: call repartition(${count}) after reading one.`,
      conf: { 'spark.sql.files.maxPartitionBytes': sizeValue(splitBytes) },
    };
  }
  return {
    summary: `: ask the source for ${count} partitions, or call repartition(${count}) before the costly step.`,
    conf: {},
  };
}

/** How to give a stage `count` tasks, through the setting that governs it where that can be told. */
export function setPartitions(run: Run, stage: Stage, count: number): Advice {
  const { summary, conf } = (stage.shuffleReadBytes ? afterShuffle : fromSource)(run, stage, count);
  return { summary: `Give stage ${stage.id} about ${formatCount(count)} tasks${summary}`, conf };
}
