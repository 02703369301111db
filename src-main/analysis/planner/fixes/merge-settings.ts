import { MIB } from '../../../model/base/units';
import {
  heapKey,
  numberSetting,
  sizeSetting,
  sizeValue,
  type SparkSettings,
} from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import type { Found } from '../../rules/rule';
import { heapStepMiB, roundedUp } from '../../sizing/container';
import { coresIn, COUNT_KEYS, demandOf } from './demand';

/** Joins the settings of several fixes into one set that serves them all, or says which two cannot be joined. */

export type Merged = { conf: SparkSettings; clash?: undefined } | { clash: { key: string; with: Found } };

/** Spark's defaults for the amounts that more than one rule may change. */
const DEFAULTS: SparkSettings = {
  'spark.executor.memory': '1g',
  'spark.driver.memory': '1g',
  'spark.sql.shuffle.partitions': '200',
  'spark.sql.files.maxPartitionBytes': '128m',
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': '64m',
  'spark.sql.adaptive.coalescePartitions.minPartitionSize': '1m',
  'spark.sql.sources.parallelPartitionDiscovery.parallelism': '10000',
};

function amountOf(key: string, value: string | undefined): number {
  const one = { [key]: value ?? '' };
  return sizeSetting(one, key, /memory(Overhead)?$/.test(key) ? MIB : 1) ?? numberSetting(one, key) ?? NaN;
}

/** How many times the run's own amount `conf` makes a setting: 1 if it leaves it, and NaN if that cannot be told. */
export function ratioOf(settings: SparkSettings, conf: SparkSettings, key: string): number {
  return key in conf ? amountOf(key, conf[key]) / amountOf(key, settings[key] ?? DEFAULTS[key]) : 1;
}

export const isLayout = ({ fix, rule }: Found): boolean =>
  rule !== 'settings' && coresIn(fix.conf) !== undefined;

/** A heap that was asked for the run's executors, in executors of another size. Fewer tasks may need all of it still. */
function heapForLayout(activity: Activity, layout: SparkSettings, wanted: SparkSettings): SparkSettings {
  const [laidOut, asked] = [demandOf(activity, layout), demandOf(activity, wanted)];
  const mib = asked.heapMiB * Math.max(1, laidOut.tasks / asked.tasks);
  return {
    [heapKey(activity.run.settings)]: sizeValue(Math.max(laidOut.heapMiB, roundedUp(mib, heapStepMiB(mib)))),
  };
}

/** What a fix sets once there is a layout, which decides the executors' count and rescales their heap. */
function underLayout(activity: Activity, found: Found, layout: Found | undefined): SparkSettings {
  const { conf } = found.fix;
  const key = heapKey(activity.run.settings);
  if (!layout || layout === found || isLayout(found) || found.rule === 'settings') return conf;
  const rest = Object.entries(conf).filter(
    ([name]) => !(COUNT_KEYS.includes(name) && name in layout.fix.conf),
  );
  return {
    ...Object.fromEntries(rest),
    ...(key in conf && found.needsMemory && heapForLayout(activity, layout.fix.conf, conf)),
  };
}

/** Where two fixes move an amount the same way, the one that goes further serves both. */
export function mergeSettings(activity: Activity, fixes: readonly Found[]): Merged {
  const { settings } = activity.run;
  const layout = fixes.find(isLayout);
  const set = new Map<string, { value: string; by: Found }>();
  for (const found of fixes) {
    for (const [key, value] of Object.entries(underLayout(activity, found, layout))) {
      const earlier = set.get(key);
      if (!earlier) set.set(key, { value, by: found });
      if (!earlier || earlier.value === value) continue;
      const [before = NaN, after = NaN] = [earlier.value, value].map((one) =>
        Math.log(ratioOf(settings, { [key]: one }, key)),
      );
      const pair = [earlier.by, found];
      const growsLayout =
        key === heapKey(settings) && pair.some(isLayout) && pair.some(({ needsMemory }) => needsMemory);
      // A layout's numbers hold only together, and a corrected slip of the keyboard is only a guess.
      const isRigid = pair.some((one) => isLayout(one) || one.rule === 'settings');
      if (!growsLayout && (isRigid || !(before * after > 0))) return { clash: { key, with: earlier.by } };
      if (growsLayout ? after > before : Math.abs(after) > Math.abs(before))
        set.set(key, { value, by: found });
    }
  }
  return { conf: Object.fromEntries(Array.from(set, ([key, { value }]) => [key, value])) };
}
