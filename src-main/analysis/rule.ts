import type { Fact, Finding, Saving, Severity } from '../model/finding';
import { mean, sum } from '../model/statistics';
import { formatList, type Unit } from '../model/units';
import type { Activity, Worker } from './activity';
import { sustained, type Grid } from './grid';
import type { Thresholds } from './thresholds';

/** A finding before it is ranked. Severity follows from the saving, within the limit given here. */
export interface Draft extends Omit<Finding, 'id' | 'rule' | 'severity'> {
  /** For weaker evidence. */
  mostSevere?: Severity;
  /** For harm that cannot be priced. */
  leastSevere?: Severity;
  /** It may only be the effect of something else, and gives way to any finding that covers its stages. */
  symptom?: boolean;
}

export interface Rule {
  name: string;
  /** At most one draft for each cause. */
  check(activity: Activity, thresholds: Thresholds): Draft[];
}

/** The steps in which something was wrong on one worker. */
export interface Spell {
  worker: Worker;
  steps: number[];
}

export function lasting(grid: Grid, steps: readonly number[], thresholds: Thresholds): number[] {
  return sustained(grid, steps, thresholds['sustain.seconds'], thresholds['sustain.withinSeconds']);
}

export function allSteps(spells: readonly { steps: number[] }[]): Set<number> {
  return new Set(spells.flatMap(({ steps }) => steps));
}

export function hostsOf(spells: readonly { worker: Worker }[]): string[] {
  return [...new Set(spells.map(({ worker }) => worker.host))];
}

export function meanOver<One extends { steps: number[] }>(
  spells: readonly One[],
  valueOf: (spell: One, step: number) => number,
): number {
  return mean(spells.flatMap((spell) => spell.steps.map((step) => valueOf(spell, step))));
}

/**
 * Prices a fix from the share of the cluster's work that was lost in each step. All of that time is the high
 * end. The low end is the `sureShare` of it that should survive whatever limits the job next.
 */
export function price(grid: Grid, lostShares: Iterable<number>, sureShare: number): Saving {
  const highMs = Math.round(
    grid.stepMs * sum(Array.from(lostShares, (share) => Math.min(1, Math.max(0, share)))),
  );
  return { lowMs: Math.round(highMs * sureShare), highMs };
}

/** A fact for the evidence, or none if its value is unknown. */
export function fact(label: string, value: number, unit: Unit): Fact[] {
  return Number.isFinite(value) ? [{ label, value, unit }] : [];
}

/** "stage 3", "stages 3 and 4". */
export function nameStages(ids: readonly number[]): string {
  return `${ids.length === 1 ? 'stage' : 'stages'} ${formatList(ids)}`;
}
