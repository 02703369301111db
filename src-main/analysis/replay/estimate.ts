import type { Estimate } from '../../model/diagnosis/finding';
import type { Thresholds } from '../thresholds';
import type { Change, Outcome } from './replay';

/** The low end, likeliest figure and high end of a saving, as multiples of what the replay gives. */
export type Confidence = readonly [low: number, likely: number, high: number];

/** The blamed time was measured, and the fix removes it. Another limit may still take over. */
export const MEASURED: Confidence = [0.7, 1, 1.2];
/** The blamed time comes from a model, or the fix has costs of its own. */
export const MODELLED: Confidence = [0.4, 1, 1.5];
/** The time was lost, but the fix may win back none of it. */
export const UNPROVEN: Confidence = [0, 0.5, 1];

/** A fix as the replay can try it. */
export interface Remedy extends Change {
  confidence: Confidence;
}

export function isReliable({ error }: Outcome, thresholds: Thresholds): boolean {
  return error <= thresholds['replay.withholdShare'];
}

/** Of the time saved. The range widens with the error that the replay has on the same stages. */
export function estimateOf({ savedMs, error, spanMs }: Outcome, [low, likely, high]: Confidence): Estimate {
  const ends = [savedMs * low * Math.max(0, 1 - error), savedMs * high * (1 + error)];
  const possible = (ms: number): number => Math.round(Math.min(spanMs, ms)) || 0;
  return {
    lowMs: possible(Math.min(...ends)),
    expectedMs: possible(savedMs * likely),
    highMs: possible(Math.max(...ends)),
  };
}
