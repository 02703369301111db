import { highestBy, sum } from '../../../model/base/statistics';
import type { Estimate } from '../../../model/diagnosis/finding';
import type { Activity } from '../../facts/activity';
import { combine } from '../../replay/combine';
import { estimateOf, isReliable } from '../../replay/estimate';
import { replay } from '../../replay/replay';
import { idOf, type Found } from '../../rules/rule';
import type { Thresholds } from '../../thresholds';

/** Prices several fixes together, with one replay for each set that it is asked about. */
export function jointSavings(
  activity: Activity,
  thresholds: Thresholds,
): (fixes: readonly Found[]) => Estimate | null {
  const known = new Map<string, Estimate | null>();
  return (fixes) => {
    const priced = fixes.flatMap(({ remedy, saving, ...found }) =>
      remedy && saving ? { id: idOf(found), remedy, saving } : [],
    );
    const best = highestBy(priced, ({ saving }) => saving.expectedMs)?.saving;
    if (!best || priced.length === 1) return best ?? null;
    const name = priced
      .map(({ id }) => id)
      .sort()
      .join(' + ');
    if (known.has(name)) return known.get(name) ?? null;

    const outcome = replay(
      activity,
      combine(
        activity,
        priced.map(({ remedy }) => remedy),
      ),
      name,
    );
    const replayedMs = priced.map(({ remedy, saving }) => saving.expectedMs / remedy.confidence[1]);
    const weighed = (end: 0 | 1 | 2): number =>
      sum(priced.map(({ remedy }, at) => remedy.confidence[end] * (replayedMs[at] ?? 0))) / sum(replayedMs);
    const joint = estimateOf(outcome, [weighed(0), weighed(1), weighed(2)]);
    // An unsure fix lowers the confidence in the whole, but takes nothing from a sure one.
    const saving = {
      lowMs: Math.max(best.lowMs, joint.lowMs),
      expectedMs: Math.max(best.expectedMs, joint.expectedMs),
      highMs: Math.max(best.highMs, joint.highMs),
    };
    known.set(name, isReliable(outcome, thresholds) ? saving : null);
    return known.get(name) ?? null;
  };
}
