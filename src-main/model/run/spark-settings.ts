import { MIB } from '../base/units';

/** Only what was set: Spark does not report its defaults. */
export type SparkSettings = Record<string, string>;

export type ClusterManager = 'local' | 'standalone' | 'yarn' | 'kubernetes' | 'unknown';

export function clusterManager(settings: SparkSettings): ClusterManager {
  const master = settings['spark.master'] ?? '';
  if (/^(spark:|local-cluster)/.test(master)) return 'standalone';
  if (master.startsWith('local')) return 'local';
  if (master.startsWith('yarn')) return 'yarn';
  return master.startsWith('k8s:') ? 'kubernetes' : 'unknown';
}

const SIZE_POWERS = 'bkmgtp';
const TIME_UNITS_MS: Record<string, number> = {
  us: 0.001,
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

/** A size as Spark reads it, where a bare number counts in `bareUnitBytes`. */
export function sizeSetting(settings: SparkSettings, key: string, bareUnitBytes: number): number | undefined {
  const [, digits, unit] = /^(\d+)(?:([bkmgtp])b?)?$/.exec(settings[key]?.trim().toLowerCase() ?? '') ?? [];
  if (digits === undefined) return undefined;
  return Number(digits) * (unit ? 1024 ** SIZE_POWERS.indexOf(unit) : bareUnitBytes);
}

/** A whole number of MiB, with a unit that Spark and the JVM's -Xmx both take. */
export function sizeValue(mib: number): string {
  const whole = Math.ceil(mib);
  return whole > 0 && whole % 1024 === 0 ? `${whole / 1024}g` : `${whole}m`;
}

/** A time as Spark reads it, where a bare number is milliseconds. */
export function timeSettingMs(settings: SparkSettings, key: string): number | undefined {
  const [, digits, unit] = /^(\d+)([a-z]*)$/.exec(settings[key]?.trim().toLowerCase() ?? '') ?? [];
  const unitMs = unit ? TIME_UNITS_MS[unit] : 1;
  return digits === undefined || unitMs === undefined ? undefined : Number(digits) * unitMs;
}

export function numberSetting(settings: SparkSettings, key: string): number | undefined {
  const value = Number.parseFloat(settings[key] ?? '');
  return Number.isFinite(value) ? value : undefined;
}

export function flagSetting(settings: SparkSettings, key: string): boolean | undefined {
  const value = settings[key]?.trim().toLowerCase();
  return value === 'true' || value === 'false' ? value === 'true' : undefined;
}

export function usesDynamicAllocation(settings: SparkSettings): boolean {
  return flagSetting(settings, 'spark.dynamicAllocation.enabled') ?? false;
}

/** Each cluster manager marks a Python application in its own way, and PySpark itself sets the last two. */
export function usesPython(settings: SparkSettings): boolean {
  return (
    flagSetting(settings, 'spark.yarn.isPython') === true ||
    settings['spark.kubernetes.resource.type'] === 'python' ||
    (settings['spark.serializer.objectStreamReset'] === '100' && settings['spark.rdd.compress'] === 'True')
  );
}

export function writesEventLog(settings: SparkSettings): boolean {
  return flagSetting(settings, 'spark.eventLog.enabled') ?? false;
}

/** In local mode the executor lives in the driver, and spark.executor.memory is ignored. */
export function heapKey(settings: SparkSettings): string {
  return clusterManager(settings) === 'local' ? 'spark.driver.memory' : 'spark.executor.memory';
}

export function executorHeapBytes(settings: SparkSettings): number {
  return sizeSetting(settings, heapKey(settings), MIB) ?? 1024 * MIB;
}

/** Undefined where the overhead follows the heap. */
export function fixedOverheadBytes(settings: SparkSettings): number | undefined {
  return (
    sizeSetting(settings, 'spark.executor.memoryOverhead', MIB) ??
    sizeSetting(settings, 'spark.yarn.executor.memoryOverhead', MIB)
  );
}

export function offHeapBytes(settings: SparkSettings): number {
  const isOn = flagSetting(settings, 'spark.memory.offHeap.enabled');
  return isOn ? (sizeSetting(settings, 'spark.memory.offHeap.size', 1) ?? 0) : 0;
}

export function pythonBytes(settings: SparkSettings): number {
  return sizeSetting(settings, 'spark.executor.pyspark.memory', MIB) ?? 0;
}

export function executorOverheadBytes(settings: SparkSettings, heapBytes: number): number {
  const factor =
    numberSetting(settings, 'spark.executor.memoryOverheadFactor') ??
    numberSetting(settings, 'spark.kubernetes.memoryOverheadFactor') ??
    0.1;
  const least = sizeSetting(settings, 'spark.executor.minMemoryOverhead', MIB) ?? 384 * MIB;
  return fixedOverheadBytes(settings) ?? Math.max(least, factor * heapBytes);
}

/**
 * What an executor with this heap takes of its node. A standalone master does not book the overhead,
 * but the JVM uses it all the same.
 */
export function executorFootprintBytes(settings: SparkSettings, heapBytes: number): number {
  return (
    heapBytes + executorOverheadBytes(settings, heapBytes) + offHeapBytes(settings) + pythonBytes(settings)
  );
}

/** Whether `version`, such as `3.1.1-amzn-0`, is known to be `major.minor` or later. */
export function sparkAtLeast(version: string | undefined, major: number, minor: number): boolean {
  const [hasMajor = NaN, hasMinor = NaN] = (version ?? '').split('.').map((part) => Number.parseInt(part));
  return hasMajor > major || (hasMajor === major && hasMinor >= minor);
}

/** Quoted for a POSIX shell, where it needs that. */
export function shellWord(text: string): string {
  return /^[\w.=:/,-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

export function submitFlags(conf: SparkSettings): string[] {
  return Object.entries(conf).map(([key, value]) => `--conf ${shellWord(`${key}=${value}`)}`);
}
