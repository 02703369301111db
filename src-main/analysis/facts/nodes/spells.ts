import { mean } from '../../../model/base/statistics';
import type { Thresholds } from '../../thresholds';
import type { Worker } from '../activity';
import { sustained, type Grid } from '../grid';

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

export function meanOver<One extends { steps: number[] }>(
  spells: readonly One[],
  valueOf: (spell: One, step: number) => number,
): number {
  return mean(spells.flatMap((spell) => spell.steps.map((step) => valueOf(spell, step))));
}
