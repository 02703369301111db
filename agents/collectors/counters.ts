import { rounded } from './collector';

export interface CounterPass {
  /** How far a counter has risen since the previous pass. */
  rise(key: string, value: number | undefined): number | undefined;
  perSec(key: string, value: number | undefined): number | undefined;
}

/**
 * Turns running totals into rises, each counter alone. One that fell has wrapped or been reset; the two
 * cannot be told apart, so that interval is a gap. Counters missing from a pass are forgotten.
 */
export function createCounters(): (nowMs: number) => CounterPass {
  let latest = new Map<string, number>();
  let latestMs = NaN;
  return (nowMs) => {
    const previous = latest;
    const current = new Map<string, number>();
    const elapsedMs = nowMs - latestMs;
    [latest, latestMs] = [current, nowMs];
    const rise: CounterPass['rise'] = (key, value) => {
      if (value === undefined) return undefined;
      current.set(key, value);
      const before = previous.get(key);
      return before !== undefined && value >= before && elapsedMs > 0 ? value - before : undefined;
    };
    return {
      rise,
      perSec(key, value) {
        const risen = rise(key, value);
        return risen === undefined ? undefined : rounded((risen * 1000) / elapsedMs, risen < 100 ? 2 : 0);
      },
    };
  };
}
