import { counted, formatCount, formatDuration, formatList, formatShare } from '../base/units';
import type { Estimate } from './finding';

/** How well the scheduler replay, with nothing changed, reproduces the run. */
export interface ReplayCheck {
  replayedMs: number;
  /** How far that is from the measured duration, as a share of the run. */
  error: number;
  /**
   * The stricter figure. The driver's time is copied, not replayed, so this is a share of the time in which stages
   * ran, and misses in opposite directions do not cancel.
   */
  stageError: number;
}

export const MOST_EXECUTORS = 100_000;
export const MOST_LINK_FACTOR = 1000;

/** The parts that are given apply together. */
export interface WhatIf {
  /** Executors like the run's own, at its peak. */
  executors?: number;
  /** Every link is this many times as fast. */
  linkFactor?: number;
  noSkew?: boolean;
}

export interface WhatIfAnswer {
  question: WhatIf;
  /** Of the whole run, or of a live run so far. Null where the replay is too poor to say. */
  duration: Estimate | null;
  /** What the answer assumes, or why there is none. */
  note: string;
}

/** "8 executors and no skew". */
export function describeWhatIf({ executors, linkFactor, noSkew }: WhatIf): string {
  return formatList([
    ...(executors === undefined ? [] : [counted(executors, 'executor')]),
    ...(linkFactor === undefined ? [] : [`links ${formatCount(linkFactor)} times as fast`]),
    ...(noSkew ? ['no skew'] : []),
  ]);
}

/** A change smaller than this share of the run is none. */
const NO_CHANGE_SHARE = 0.01;

/** "about 40 s (35 s to 48 s), 20% shorter". */
export function describeAnswer({ duration }: WhatIfAnswer, runMs: number): string {
  if (!duration) return 'no answer';
  const { lowMs, expectedMs, highMs } = duration;
  const change = expectedMs / runMs - 1;
  if (!(Math.abs(change) >= NO_CHANGE_SHARE)) return 'no change';
  const [low, high] = [formatDuration(lowMs), formatDuration(highMs)];
  const range = low === high ? '' : ` (${low} to ${high})`;
  return `about ${formatDuration(expectedMs)}${range}, ${formatShare(Math.abs(change))} ${change < 0 ? 'shorter' : 'longer'}`;
}

export function describeReplay({ stageError }: ReplayCheck): string {
  return `Savings come from replaying the scheduler, which unchanged is ${(100 * stageError).toFixed(1)}% off the time that stages took.`;
}
