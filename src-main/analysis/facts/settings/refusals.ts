import { MIB } from '../../../model/base/units';
import { readSizeMiB } from '../../../model/planning/plan-inputs';
import { REDACTED } from '../../../model/run/redaction';
import {
  clusterManager,
  flagSetting,
  numberSetting,
  sizeSetting,
  sizeValue,
  sparkAtLeast,
  timeSettingMs,
  usesDynamicAllocation,
  type SparkSettings,
} from '../../../model/run/spark-settings';
import { VALUE_KINDS, type ValueKind } from './known-keys';
import type { SettingProblem } from './problem';

/** Settings with which Spark does not start, or fails once it reads them. */

const WANTED: Record<ValueKind, [pattern: RegExp, wants: string]> = {
  size: [/^-?\d+(b|[kmgtp]b?)?$/i, 'a whole number and a unit, such as 1536m or 2g'],
  time: [/^-?\d+(us|ms|s|m|min|h|d)?$/i, 'a whole number and a unit, such as 500ms or 30s'],
  whole: [/^[-+]?\d{1,10}$/, 'a whole number'],
  number: [/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?[fd]?$/i, 'a number, such as 0.6'],
  flag: [/^(true|false)$/i, 'true or false'],
  text: [/^/, ''],
};

const TIME_WORDS: [RegExp, number][] = [
  [/^(ms|millis\w*)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
];

function meantValue(kind: ValueKind, value: string): string | undefined {
  const bare = value
    .replace(/\s+(#|\/\/).*$|[;,]$/, '')
    .replace(/^["'“‘](.*)["'”’]$/, '$1')
    .trim();
  if (WANTED[kind][0].test(bare)) return bare;
  if (kind === 'size') {
    const mib = readSizeMiB(bare);
    return mib === undefined ? undefined : mib >= 1 ? sizeValue(mib) : `${Math.ceil(mib * MIB)}b`;
  }
  if (kind === 'flag')
    return /^(yes|on|1)$/i.test(bare) ? 'true' : /^(no|off|0)$/i.test(bare) ? 'false' : undefined;
  if (kind === 'whole')
    return /^(\d+\.0+|\d{1,3}(,\d{3})+)$/.test(bare) ? bare.replace(/\.0+$|,/g, '') : undefined;
  const [, digits, unit = ''] = /^(\d*\.?\d+)\s*([a-z]+|%)$/.exec(bare.toLowerCase()) ?? [];
  if (kind === 'number') return unit === '%' ? String(Number(digits) / 100) : undefined;
  const ms = Math.round(Number(digits) * (TIME_WORDS.find(([words]) => words.test(unit))?.[1] ?? NaN));
  return Number.isNaN(ms) ? undefined : ms % 1000 === 0 ? `${ms / 1000}s` : `${ms}ms`;
}

function refusal(key: string, problem: string, remedy: string, value?: string): SettingProblem {
  return { cause: 'refused', key, problem, remedy, conf: value === undefined ? {} : { [key]: value } };
}

function badValues(settings: SparkSettings): SettingProblem[] {
  return Object.entries(settings).flatMap(([key, text]) => {
    const [kind, value] = [VALUE_KINDS.get(key), text.trim()];
    // Spark fills in ${…} itself, and Databricks has a word of its own for the shuffle's partitions.
    const isOpaque =
      value === REDACTED ||
      value.includes('${') ||
      (key === 'spark.sql.shuffle.partitions' && value === 'auto');
    if (kind === undefined || isOpaque || WANTED[kind][0].test(value)) return [];
    const why = /\s#/.test(value)
      ? ' A comment needs a line of its own.'
      : /^["']/.test(value)
        ? ' The quotes are part of the value.'
        : '';
    const meant = meantValue(kind, value);
    const problem = `Spark refuses ${value ? `"${value}"` : 'an empty value'} for ${key}, which takes ${WANTED[kind][1]}.${why}`;
    return refusal(
      key,
      problem,
      meant === undefined ? 'Correct it, or delete it.' : `Write ${meant}.`,
      meant,
    );
  });
}

function badHeaps(settings: SparkSettings): SettingProblem[] {
  const isClient = settings['spark.submit.deployMode'] !== 'cluster';
  return ['spark.executor.memory', 'spark.driver.memory'].flatMap((key) => {
    const value = settings[key]?.trim() ?? '';
    const goesToJvm = key === 'spark.driver.memory' && isClient;
    const isBare = /^\d+$/.test(value);
    if (isBare && key === 'spark.driver.memory' && !isClient) return [];
    const bytes = value.startsWith('-') ? 0 : sizeSetting(settings, key, 1);
    if (bytes !== undefined && bytes < 450 * MIB) {
      const meant =
        !isBare || Number(value) === 0 ? '1g' : Number(value) >= 450 ? sizeValue(Number(value)) : `${value}g`;
      return refusal(
        key,
        `${key}=${value}${isBare ? ' is read as bytes, and' : ''} is below the 450 MiB that Spark needs.`,
        `Write ${meant}${isBare ? ', if that was meant' : ' or more'}.`,
        meant,
      );
    }
    return goesToJvm && bytes !== undefined && /b$/i.test(value)
      ? refusal(
          key,
          `In client mode ${key}=${value} goes to the JVM as it is, which takes only k, m, g or t.`,
          `Write ${sizeValue(bytes / MIB)}.`,
          sizeValue(bytes / MIB),
        )
      : [];
  });
}

function badOptions(settings: SparkSettings): SettingProblem[] {
  return ['executor', 'driver'].flatMap((owner) => {
    const key = `spark.${owner}.extraJavaOptions`;
    const options = settings[key] ?? '';
    if (options.includes('-Xmx'))
      return refusal(key, `Spark refuses -Xmx in ${key}.`, `Take it out, and set spark.${owner}.memory.`);
    return owner === 'executor' && options.includes('-Dspark')
      ? refusal(key, `Spark refuses -Dspark… in ${key}.`, 'Give those as settings of their own.')
      : [];
  });
}

/** Settings in which a bare number is seconds. */
export function networkTimeoutMs(settings: SparkSettings): number {
  const timeout = settings['spark.network.timeout']?.trim() ?? '120s';
  return timeSettingMs({ timeout: /^\d+$/.test(timeout) ? `${timeout}s` : timeout }, 'timeout') ?? Infinity;
}

function badCombinations(settings: SparkSettings, version: string | undefined): SettingProblem[] {
  const problems: SettingProblem[] = [];
  const add = (key: string, problem: string, remedy: string, value?: string): void => {
    problems.push(refusal(key, `Spark refuses ${key} ${problem}`, remedy, value));
  };
  const number = (name: string): number =>
    /^[-+]?[\d.]+$/.test(settings[`spark.${name}`]?.trim() ?? '')
      ? (numberSetting(settings, `spark.${name}`) ?? NaN)
      : NaN;
  for (const name of ['memory.fraction', 'memory.storageFraction'])
    if (number(name) < 0 || number(name) > 1)
      add(`spark.${name}`, 'outside 0 to 1.', 'Give a fraction, such as 0.6.');
  if (number('sql.shuffle.partitions') < 1)
    add('spark.sql.shuffle.partitions', 'below 1.', 'Give a count, such as 200.');
  if (
    flagSetting(settings, 'spark.memory.offHeap.enabled') &&
    (sizeSetting(settings, 'spark.memory.offHeap.size', 1) ??
      Number('spark.memory.offHeap.size' in settings)) === 0
  )
    add('spark.memory.offHeap.enabled', 'without a size.', 'Set spark.memory.offHeap.size, or turn it off.');
  const manager = clusterManager(settings);
  const taskCpus = number('task.cpus') || 1;
  const cores =
    'spark.executor.cores' in settings
      ? number('executor.cores')
      : manager === 'yarn' || manager === 'kubernetes'
        ? 1
        : NaN;
  if (cores < taskCpus && manager !== 'local')
    add(
      'spark.executor.cores',
      `of ${cores} when a task needs ${taskCpus}.`,
      `Ask for ${taskCpus} or more.`,
      String(taskCpus),
    );
  if ((timeSettingMs(settings, 'spark.executor.heartbeatInterval') ?? 10_000) >= networkTimeoutMs(settings))
    add(
      'spark.executor.heartbeatInterval',
      'unless it is shorter than spark.network.timeout.',
      'Leave the interval at 10s, and the timeout at 120s or more.',
    );
  if (!usesDynamicAllocation(settings) || manager === 'local') return problems;
  if (number('dynamicAllocation.minExecutors') > number('dynamicAllocation.maxExecutors'))
    add(
      'spark.dynamicAllocation.minExecutors',
      'above the maximum.',
      'Lower the minimum, or raise the maximum.',
    );
  const tracks =
    flagSetting(settings, 'spark.dynamicAllocation.shuffleTracking.enabled') ??
    (version === undefined || sparkAtLeast(version, 3, 4));
  const keepsShuffle =
    ['spark.shuffle.service.enabled', 'spark.decommission.enabled'].some((key) =>
      flagSetting(settings, key),
    ) || 'spark.shuffle.sort.io.plugin.class' in settings;
  const canTrack = version === undefined || sparkAtLeast(version, 3, 0);
  if (!(tracks && canTrack) && !keepsShuffle)
    add(
      'spark.dynamicAllocation.enabled',
      'unless shuffle files outlive their executor.',
      `Set ${canTrack ? 'spark.dynamicAllocation.shuffleTracking.enabled or ' : ''}spark.shuffle.service.enabled to true.`,
    );
  return problems;
}

export function refusals(settings: SparkSettings, version: string | undefined): SettingProblem[] {
  return [
    ...badValues(settings),
    ...badHeaps(settings),
    ...badOptions(settings),
    ...badCombinations(settings, version),
  ];
}
