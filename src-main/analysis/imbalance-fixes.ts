import type { Fix } from '../model/finding';
import type { Run, SqlExecution, Stage } from '../model/run';
import {
  clusterManager,
  flagSetting,
  numberSetting,
  sparkAtLeast,
  timeSettingMs,
  type SparkSettings,
} from '../model/spark-settings';
import { sum } from '../model/statistics';
import { MIB } from '../model/units';

/** Enough that a short last wave costs little, and few enough that scheduling does not. */
const TASKS_PER_SLOT = 3;

function sqlOf(run: Run, stage: Stage): SqlExecution | undefined {
  const ranStage = (jobId: number): boolean =>
    run.jobs.get(String(jobId))?.stageIds.includes(stage.id) === true;
  return [...run.sql.values()].find((execution) => execution.jobIds.some(ranStage));
}

export function waitForExecutors({ app, settings, executors }: Run, lastArrivalMs: number): Fix {
  const manager = clusterManager(settings);
  const ratio =
    numberSetting(settings, 'spark.scheduler.minRegisteredResourcesRatio') ??
    (manager === 'standalone' ? 0 : 0.8);
  const waitedMs = timeSettingMs(settings, 'spark.scheduler.maxRegisteredResourcesWaitingTime') ?? 30_000;
  // The wait counts from the application's start.
  const waitSeconds = Math.ceil(Math.max(30_000, waitedMs, 1.5 * (lastArrivalMs - app.startMs)) / 1000);
  const conf: SparkSettings = {
    'spark.scheduler.minRegisteredResourcesRatio': ratio < 0.8 ? '0.8' : '1.0',
    'spark.scheduler.maxRegisteredResourcesWaitingTime': `${waitSeconds}s`,
  };
  // A standalone master measures the ratio against this, and ignores the ratio without it.
  if (manager === 'standalone' && !('spark.cores.max' in settings)) {
    const alive = [...executors.values()].filter((executor) => executor.removedMs === undefined);
    conf['spark.cores.max'] = String(sum(alive.map((executor) => executor.cores)));
  }
  return {
    summary: 'Have the driver wait for its executors before it hands out the first tasks.',
    conf,
    commands: [],
    risk: `The job starts later, by up to ${waitSeconds} s on a crowded cluster, and that wait comes off the saving.`,
  };
}

export function startExecutorsSooner({ settings }: Run): Fix {
  const where = {
    standalone: 'Have every worker up, with free cores and memory, before submitting.',
    yarn: "Look at the queue's free capacity; smaller containers are granted sooner.",
    kubernetes: 'Look at why the pods were pending: image pulls and node scale-up are the usual reasons.',
    local: '',
    unknown: 'Look at why the cluster manager granted them late.',
  }[clusterManager(settings)];
  return {
    summary: `${where} Making the driver wait would not help, as the late executors found work when they came.`,
    conf: {},
    commands: [],
    risk: 'Capacity held ready is paid for while it waits.',
  };
}

export function stopWaitingForLocality({ settings }: Run): Fix {
  const waits = timeSettingMs(settings, 'spark.locality.wait') !== 0;
  const spreadData = 'repartition() before caching so that the data lies on every node';
  return {
    summary: waits
      ? `Let tasks take the first free slot, or ${spreadData}.`
      : `Use fewer slots a node, or ${spreadData}.`,
    conf: waits ? { 'spark.locality.wait': '0s' } : {},
    commands: [],
    risk: 'Tasks that move read their data over the network, which is slower if the links are already busy.',
  };
}

export function splitSkew(run: Run, stage: Stage, typicalBytes: number, slots: number): Fix {
  const count = TASKS_PER_SLOT * slots;
  const fix = { conf: {}, commands: [], risk: 'The extra shuffle costs time of its own.' };
  if (!stage.shuffleReadBytes) {
    return {
      ...fix,
      summary: `One input partition is much larger than the rest. Split it, or call repartition(${count}) before the costly step.`,
    };
  }
  const salt = `Salt the hot key: add a random number from 0 to ${count - 1} to it, work on the salted key, then combine. Filter out null or default keys first.`;
  const joins = /SortMergeJoin|ShuffledHashJoin/.test(sqlOf(run, stage)?.plan ?? '');
  if (!joins || !sparkAtLeast(run.app.sparkVersion, 3, 0)) return { ...fix, summary: salt };
  const size = `${Math.min(64, Math.max(1, Math.ceil((2 * typicalBytes) / MIB)))}m`;
  return {
    ...fix,
    summary: `If this stage is the query's join, let adaptive execution split the large partition. Otherwise: ${salt}`,
    conf: {
      'spark.sql.adaptive.enabled': 'true',
      'spark.sql.adaptive.skewJoin.enabled': 'true',
      'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': size,
      'spark.sql.adaptive.advisoryPartitionSizeInBytes': size,
    },
    risk: 'The other side of the join is read once for each piece, and the smaller size applies to every shuffle.',
  };
}

export function speculate({ settings }: Run): Fix {
  const look =
    "Take a thread dump of a slow task from the Executors page of Spark's UI. If the same partition is slow on every run, its records are the cause";
  const isOn = flagSetting(settings, 'spark.speculation') === true;
  return {
    summary: isOn ? `${look}.` : `${look}; if not, speculation runs a copy elsewhere.`,
    conf: isOn ? {} : { 'spark.speculation': 'true' },
    commands: [],
    risk: 'A copy repeats whatever the task writes to outside systems, and does not help with costly records.',
  };
}

export function addPartitions(run: Run, stage: Stage, slots: number): Fix {
  const count = TASKS_PER_SLOT * slots;
  const fix = { conf: {}, commands: [], risk: 'More partitions write more, and smaller, output files.' };
  const sql = sqlOf(run, stage);
  const isSql = sql !== undefined;
  const give = `Give the stage about ${count} tasks`;
  if (stage.shuffleReadBytes) {
    if (isSql && stage.taskCount === numberSetting(run.settings, 'spark.sql.shuffle.partitions')) {
      return {
        ...fix,
        summary: `${give}: its count comes from spark.sql.shuffle.partitions.`,
        conf: { 'spark.sql.shuffle.partitions': String(count) },
      };
    }
    if (!isSql && stage.taskCount === numberSetting(run.settings, 'spark.default.parallelism')) {
      return {
        ...fix,
        summary: `${give}: its count comes from spark.default.parallelism.`,
        conf: { 'spark.default.parallelism': String(count) },
      };
    }
    const how = isSql
      ? `call repartition(${count}), which adaptive execution leaves alone, and look for a coalesce() or a window without PARTITION BY`
      : `pass ${count} as the number of partitions to the operation that shuffles`;
    return { ...fix, summary: `${give}: ${how}.` };
  }
  const splitMiB = Math.floor((stage.inputBytes ?? 0) / count / MIB);
  const scansFiles = /Scan (parquet|orc|csv|json|text|avro)|FileScan/i.test(sql?.plan ?? '');
  if (scansFiles && stage.status === 'succeeded' && splitMiB >= 1 && splitMiB < 128) {
    return {
      ...fix,
      summary: `${give} by reading its files in smaller splits. A gzip file cannot be split: call repartition(${count}) after reading one.`,
      conf: { 'spark.sql.files.maxPartitionBytes': `${splitMiB}m` },
    };
  }
  return {
    ...fix,
    summary: `${give}: ask the source for ${count} partitions, or call repartition(${count}) before the costly step.`,
  };
}
