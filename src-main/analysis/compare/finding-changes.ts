import { highestBy } from '../../model/base/statistics';
import { describeBudget } from '../../model/diagnosis/budget';
import { expectedSavingMs, formatSaving, type Estimate, type Finding } from '../../model/diagnosis/finding';
import type { Aim, Comparison, ConfChange, FindingBrief } from '../../model/tuning/comparison';
import type { RunProfile } from '../../model/tuning/run-profile';

/** Minor findings come and go between runs of one job, so only warnings are followed. */
const seriousIn = ({ findings }: RunProfile): Finding[] =>
  findings.filter(({ severity }) => severity !== 'info');
const isAmong = (findings: Finding[], { id }: Finding): boolean => findings.some((one) => one.id === id);
const briefly = ({ id, severity, title, saving }: Finding): FindingBrief => ({ id, severity, title, saving });

/** A run that did not get to its end has resolved nothing. */
export function findingChanges(
  before: RunProfile,
  after: RunProfile,
  isWhole: boolean,
): Comparison['findings'] {
  const [earlier, later] = [seriousIn(before), seriousIn(after)];
  return {
    resolved: earlier.filter((finding) => isWhole && !isAmong(later, finding)).map(briefly),
    remaining: later.filter((finding) => isAmong(earlier, finding)).map(briefly),
    new: later.filter((finding) => !isAmong(earlier, finding)).map(briefly),
  };
}

/** Time that is saved with all of the run's cores held. */
export function savingFor(
  aim: Aim,
  saving: Estimate | null,
  { cluster, resources, durationMs }: RunProfile,
): Estimate | null {
  if (!saving || aim === 'time') return saving;
  const cores = Math.max(cluster.slots, resources.coreMs / durationMs);
  const scaled = (ms: number): number => Math.round(ms * cores);
  return {
    lowMs: scaled(saving.lowMs),
    expectedMs: scaled(saving.expectedMs),
    highMs: scaled(saving.highMs),
  };
}

/** For the findings that went, or whose settings were changed. Savings overlap, so they are never added up. */
export function predictedSaving(
  before: RunProfile,
  resolved: readonly FindingBrief[],
  changes: readonly ConfChange[],
): Estimate | null {
  const priced = seriousIn(before).filter(({ saving }) => saving);
  const acted = priced.filter(
    ({ id, fix }) => resolved.some((one) => one.id === id) || changes.some(({ key }) => key in fix.conf),
  );
  const whole = acted.length > 1 && acted.length === priced.length ? before.plan.saving : null;
  return whole ?? highestBy(acted, ({ saving }) => expectedSavingMs(saving))?.saving ?? null;
}

export function nextBottleneck(run: RunProfile): Comparison['nextBottleneck'] {
  const [top] = seriousIn(run);
  if (!top)
    return {
      findingId: null,
      message: `Nothing costly was found. The time goes to ${describeBudget(run.budget) || 'nothing on record'}.`,
    };
  return {
    findingId: top.id,
    message: `${top.title}.${top.saving ? ` Fixing it should save ${formatSaving(top.saving)}.` : ''}`,
  };
}
