import { REDACTED } from '../../../model/run/redaction';
import {
  clusterManager,
  flagSetting,
  numberSetting,
  sizeSetting,
  sparkAtLeast,
  timeSettingMs,
  type SparkSettings,
} from '../../../model/run/spark-settings';
import type { SettingProblem } from './problem';
import { networkTimeoutMs, refusals } from './refusals';
import { meantKey } from './spelling';

type Review = (settings: SparkSettings, version: string | undefined) => SettingProblem[];

const UNIFIED = 'Delete it: spark.memory.fraction and spark.memory.storageFraction now divide the heap.';
const GONE = 'Delete it.';

/** The version from which each is ignored, and what to do. Keys that Spark still takes as an old name are not here. */
const REMOVED: Record<string, [major: number, minor: number, remedy: string]> = {
  'spark.storage.memoryFraction': [1, 6, UNIFIED],
  'spark.shuffle.memoryFraction': [1, 6, UNIFIED],
  'spark.storage.unrollFraction': [1, 6, UNIFIED],
  'spark.storage.safetyFraction': [1, 6, UNIFIED],
  'spark.shuffle.safetyFraction': [1, 6, UNIFIED],
  'spark.memory.useLegacyMode': [3, 0, UNIFIED],
  'spark.shuffle.consolidateFiles': [1, 6, GONE],
  'spark.shuffle.spill': [1, 6, GONE],
  'spark.sql.tungsten.enabled': [1, 6, GONE],
  'spark.cleaner.ttl': [2, 0, GONE],
  'spark.akka.timeout': [2, 0, 'Use spark.network.timeout.'],
  'spark.akka.threads': [2, 0, GONE],
};

/** Databricks sets these on every cluster, so they are not the user's to delete. */
const VENDOR_DEFAULTS: SparkSettings = {
  'spark.storage.memoryFraction': '0.5',
  'spark.shuffle.memoryFraction': '0.2',
};

const removed: Review = (settings, version) => {
  const isLegacy =
    flagSetting(settings, 'spark.memory.useLegacyMode') === true && !sparkAtLeast(version, 3, 0);
  const isVendors = (key: string): boolean =>
    settings[key] === VENDOR_DEFAULTS[key] &&
    Object.keys(settings).some((other) => other.startsWith('spark.databricks.'));
  return Object.entries(REMOVED).flatMap(([key, [major, minor, remedy]]): SettingProblem[] =>
    key in settings &&
    sparkAtLeast(version, major, minor) &&
    !(isLegacy && remedy === UNIFIED) &&
    !isVendors(key)
      ? [
          {
            cause: 'removed',
            key,
            problem: `${key} has been ignored since Spark ${major}.${minor}.`,
            remedy: remedy.replace('Delete it', `Delete ${key}`),
            deletes: true,
          },
        ]
      : [],
  );
};

const misspelt: Review = (settings) =>
  Object.entries(settings).flatMap(([key, value]): SettingProblem[] => {
    const meant = meantKey(key);
    if (meant === undefined) return [];
    const isSet = meant in settings;
    return [
      {
        cause: 'misspelt',
        key,
        problem: `${key} looks like a misspelling of ${meant}, and Spark ignores what it does not know.`,
        remedy: isSet ? `Delete ${key}: ${meant} is set too.` : `Write ${meant}.`,
        conf: isSet || value === REDACTED ? {} : { [meant]: value },
        deletes: isSet || value !== REDACTED,
      },
    ];
  });

/** What a bare number counts, the unit that was probably meant, and the bare number below which that is likely. */
const BARE: Record<string, [counts: string, meant: string, below: number]> = {
  'spark.scheduler.maxRegisteredResourcesWaitingTime': ['milliseconds', 's', 1000],
  'spark.locality.wait': ['milliseconds', 's', 31],
  'spark.locality.wait.process': ['milliseconds', 's', 31],
  'spark.locality.wait.node': ['milliseconds', 's', 31],
  'spark.locality.wait.rack': ['milliseconds', 's', 31],
  'spark.executor.heartbeatInterval': ['milliseconds', 's', 121],
  'spark.sql.autoBroadcastJoinThreshold': ['bytes', 'm', 2049],
  'spark.sql.files.maxPartitionBytes': ['bytes', 'm', 2049],
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': ['bytes', 'm', 2049],
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': ['bytes', 'm', 2049],
  'spark.memory.offHeap.size': ['bytes', 'm', 65_537],
  'spark.executor.memoryOverhead': ['MiB', 'g', 17],
  'spark.driver.memoryOverhead': ['MiB', 'g', 17],
};

const unitless: Review = (settings) =>
  Object.entries(BARE).flatMap(([key, [counts, meant, below]]): SettingProblem[] => {
    const value = settings[key]?.trim() ?? '';
    // Zero is the same in any unit, and one byte is a common way to say "never".
    const least = counts === 'bytes' ? 2 : 1;
    if (!/^\d+$/.test(value) || Number(value) < least || Number(value) >= below) return [];
    const problem = `${key}=${value} means ${value} ${counts}.`;
    return [
      {
        cause: 'unitless',
        key,
        problem,
        remedy: `Write ${value}${meant} for ${key}, if that was meant.`,
        conf: { [key]: `${value}${meant}` },
      },
    ];
  });

const contradictory: Review = (settings, version) => {
  const manager = clusterManager(settings);
  const problems: SettingProblem[] = [];
  const add = (key: string, problem: string, remedy: string, conf?: SparkSettings): void => {
    problems.push({ cause: 'contradictory', key, problem: `${key} ${problem}`, remedy, conf });
  };

  const ratio = 'spark.scheduler.minRegisteredResourcesRatio';
  if (manager === 'standalone' && numberSetting(settings, ratio) && !('spark.cores.max' in settings))
    add(
      ratio,
      'does nothing on a standalone cluster without spark.cores.max.',
      'Set spark.cores.max to the cores that the job should wait for.',
    );
  const offHeap = 'spark.memory.offHeap';
  if (sizeSetting(settings, `${offHeap}.size`, 1) && flagSetting(settings, `${offHeap}.enabled`) !== true)
    add(
      `${offHeap}.size`,
      `does nothing while ${offHeap}.enabled is off.`,
      'Turn off-heap memory on, or delete its size.',
    );
  const skewJoin = 'spark.sql.adaptive.skewJoin.enabled';
  const isAdaptive =
    flagSetting(settings, 'spark.sql.adaptive.enabled') ??
    (version === undefined || sparkAtLeast(version, 3, 2));
  if (flagSetting(settings, skewJoin) && !isAdaptive)
    add(
      skewJoin,
      'does nothing while adaptive execution is off.',
      'Turn adaptive execution on.',
      sparkAtLeast(version, 3, 0) ? { 'spark.sql.adaptive.enabled': 'true' } : {},
    );
  const [cores, taskCpus] = [
    numberSetting(settings, 'spark.executor.cores') ?? 0,
    numberSetting(settings, 'spark.task.cpus') ?? 1,
  ];
  if (cores > taskCpus && cores % taskCpus > 0)
    add(
      'spark.executor.cores',
      `is no multiple of spark.task.cpus, so ${cores % taskCpus} of each executor's cores never run a task.`,
      `Ask for ${cores - (cores % taskCpus)} cores.`,
      { 'spark.executor.cores': String(cores - (cores % taskCpus)) },
    );
  const heartbeatMs = timeSettingMs(settings, 'spark.executor.heartbeatInterval') ?? 10_000;
  const timeoutMs = networkTimeoutMs(settings);
  if (2 * heartbeatMs > timeoutMs && heartbeatMs < timeoutMs)
    add(
      'spark.executor.heartbeatInterval',
      'is so near spark.network.timeout that one late heartbeat loses the executor.',
      'Leave the interval at 10s, and raise only the timeout.',
      { 'spark.executor.heartbeatInterval': '10s' },
    );
  return problems;
};

/** What is wrong with a set of settings in themselves, whatever the job. */
export function reviewSettings(settings: SparkSettings, version: string | undefined): SettingProblem[] {
  return [refusals, removed, misspelt, unitless, contradictory].flatMap((review) =>
    review(settings, version),
  );
}
