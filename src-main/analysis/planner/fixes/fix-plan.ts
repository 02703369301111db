import type { Severity } from '../../../model/diagnosis/finding';
import type { FixPlan, ManualChange, PlannedChange, SettingChange } from '../../../model/diagnosis/fix-plan';
import type { SparkSettings } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { reviewSettings } from '../../facts/settings/review';
import { idOf, type Found } from '../../rules/rule';
import type { PlanRequest } from '../../sizing/inputs';
import type { Thresholds } from '../../thresholds';
import { demandOf, heapPerTaskMiB } from './demand';
import { describeFit, limitsFor, misfitOf, type Limits } from './fit';
import { jointSavings } from './joint-saving';
import { isLayout, mergeSettings, ratioOf } from './merge-settings';

export interface Ranked extends Found {
  severity: Severity;
}

/** Rounding a heap to a new size of executor is no cut. */
const SAME_HEAP_SHARE = 0.9;
const PARTITION_KEYS = ['spark.sql.shuffle.partitions', 'spark.default.parallelism'];
/** Info findings that cost no time, and are worth a change all the same. */
const HOUSEKEEPING = ['memory-waste', 'settings'];

/** Why a fix would make another finding worse, though the two set nothing in common. */
function harmOf(
  activity: Activity,
  found: Found,
  conf: SparkSettings,
  serious: readonly Found[],
): string | undefined {
  const { settings } = activity.run;
  const others = serious.filter((one) => one !== found);
  const hungry = others.find(({ needsMemory }) => needsMemory);
  const heapShare = heapPerTaskMiB(demandOf(activity, conf)) / heapPerTaskMiB(demandOf(activity, {}));
  // Memory that the node does not have cannot be kept, whoever needs it.
  const mustShrink = serious.some((one) => one.cause === 'memory-overcommitted' && isLayout(one));
  if (hungry && heapShare < SAME_HEAP_SHARE && !mustShrink)
    return `It would leave each task less heap, and ${idOf(hungry)} needs more.`;
  if (hungry && PARTITION_KEYS.some((key) => ratioOf(settings, found.fix.conf, key) < 1))
    return `Fewer partitions are larger ones, and ${idOf(hungry)} is already short of memory. Change the one stage in the code instead.`;
  const fullLink = others.find(({ rule }) => rule === 'network-saturation');
  if (fullLink && found.fix.conf['spark.locality.wait'] === '0s')
    return `Tasks that move read over the network, which ${idOf(fullLink)} found full.`;
  return undefined;
}

function obstacleTo(
  activity: Activity,
  found: Found,
  taken: readonly Found[],
  serious: readonly Found[],
  limits: Limits,
): string | undefined {
  const { settings, app } = activity.run;
  const merged = mergeSettings(activity, [...taken, found]);
  if (merged.clash)
    return `${idOf(merged.clash.with)} matters more, and needs another value of ${merged.clash.key}.`;
  const had = new Set(reviewSettings(settings, app.sparkVersion).map(({ cause, key }) => `${cause} ${key}`));
  const made = reviewSettings({ ...settings, ...merged.conf }, app.sparkVersion).find(
    ({ cause, key }) => (cause === 'refused' || cause === 'contradictory') && !had.has(`${cause} ${key}`),
  );
  return (
    made?.problem ??
    harmOf(activity, found, merged.conf, serious) ??
    misfitOf(demandOf(activity, merged.conf), limits)
  );
}

const keysOf = ({ fix, deletes = [] }: Found): string[] => [...Object.keys(fix.conf), ...deletes];

/** Fixes that set a key in common become one change, in the place of the best of them. */
function joined(fixes: readonly Found[]): Found[][] {
  let groups: Found[][] = [];
  for (const found of fixes) {
    const touched = groups.filter((group) =>
      group.some((one) => keysOf(one).some((key) => keysOf(found).includes(key))),
    );
    const whole = fixes.filter((one) => one === found || touched.some((group) => group.includes(one)));
    groups =
      touched.length === 0
        ? [...groups, whole]
        : groups.flatMap((group) =>
            group === touched[0] ? [whole] : touched.includes(group) ? [] : [group],
          );
  }
  return groups;
}

function manualOf(found: Found): ManualChange {
  const { mends, title, fix, saving } = found;
  return { kind: mends, findingId: idOf(found), title, summary: fix.summary, commands: fix.commands, saving };
}

/**
 * Goes through the findings, best first, and takes each one's settings unless they undo an earlier one's, make another
 * finding worse, or do not fit the cluster.
 */
export function planFixes(
  activity: Activity,
  ranked: readonly Ranked[],
  thresholds: Thresholds,
  given?: PlanRequest,
): FixPlan {
  const { settings } = activity.run;
  const limits = limitsFor(activity, demandOf(activity, {}), given);
  const serious = ranked.filter(({ severity }) => severity !== 'info');
  const taken: Found[] = [];
  const byHand: Found[] = [];
  const leftOut: FixPlan['leftOut'] = [];
  for (const found of [
    ...serious,
    ...ranked.filter(({ rule, severity }) => severity === 'info' && HOUSEKEEPING.includes(rule)),
  ]) {
    const hasSettings = keysOf(found).some((key) => found.fix.conf[key] !== settings[key]);
    const reason = hasSettings ? obstacleTo(activity, found, taken, serious, limits) : undefined;
    if (reason !== undefined) leftOut.push({ findingId: idOf(found), title: found.title, reason });
    else if (hasSettings) taken.push(found);
    if (!hasSettings || found.onlyEases) byHand.push(found);
  }

  const merged = mergeSettings(activity, taken);
  const conf = Object.fromEntries(
    Object.entries(merged.clash ? {} : merged.conf).filter(
      ([key, value]) => settings[key] !== value && ratioOf(settings, { [key]: value }, key) !== 1,
    ),
  );
  const savingOf = jointSavings(activity, thresholds);
  const bySettings = (fixes: Found[]): Found[] => fixes.filter(({ onlyEases }) => !onlyEases);
  const changes = joined(taken).flatMap((group): PlannedChange[] => {
    const deleted = group.flatMap(({ deletes = [] }) => deletes);
    const changed = [...new Set(group.flatMap(keysOf))].flatMap((key): SettingChange[] =>
      key in conf || deleted.includes(key)
        ? [{ key, current: settings[key] ?? null, proposed: conf[key] ?? null }]
        : [],
    );
    const change = {
      findingIds: group.map(idOf),
      title: group.map(({ title }) => title).join('. '),
      settings: changed,
      saving: savingOf(bySettings(group)),
      risk: [...new Set(group.map(({ fix }) => fix.risk))].join(' '),
    };
    return changed.length > 0 ? [change] : [];
  });
  return {
    conf,
    changes,
    manual: byHand.map(manualOf),
    leftOut,
    saving: savingOf(ranked.filter((found) => taken.includes(found) || byHand.includes(found))),
    settingsSaving: savingOf(bySettings(taken)),
    fit: describeFit(demandOf(activity, conf), limits),
  };
}
