import type { Arrival } from '../tasks/arrivals';

/** A count that changes at given times: `levels[i]` holds from `timesMs[i]` on, and nothing before the first. */
export interface Capacity {
  timesMs: number[];
  levels: number[];
}

/** Task slots over time. */
export interface Capacities {
  registered: Capacity;
  /** Leaves out executors while they were not yet taking tasks. */
  ready: Capacity;
  peakSlots: number;
  peakExecutors: number;
}

export function capacityFrom(spans: readonly { fromMs: number; toMs?: number; count: number }[]): Capacity {
  const changes = spans
    .flatMap(({ fromMs, toMs, count }) => [
      { timeMs: fromMs, count },
      ...(toMs === undefined ? [] : [{ timeMs: Math.max(fromMs, toMs), count: -count }]),
    ])
    .sort((a, b) => a.timeMs - b.timeMs);
  const capacity: Capacity = { timesMs: [], levels: [] };
  let level = 0;
  for (const [index, { timeMs, count }] of changes.entries()) {
    level += count;
    if (changes[index + 1]?.timeMs === timeMs) continue;
    capacity.timesMs.push(timeMs);
    capacity.levels.push(level);
  }
  return capacity;
}

export function capacitiesOf(arrivals: readonly Arrival[]): Capacities {
  const over = (fromMs: (arrival: Arrival) => number, count: (arrival: Arrival) => number): Capacity =>
    capacityFrom(
      arrivals.map((one) => ({ fromMs: fromMs(one), toMs: one.executor.removedMs, count: count(one) })),
    );
  const registeredMs = (arrival: Arrival): number => arrival.registeredMs;
  const slots = ({ executor }: Arrival): number => executor.slots;
  const peak = ({ levels }: Capacity): number => levels.reduce((most, level) => Math.max(most, level), 0);
  const registered = over(registeredMs, slots);
  return {
    registered,
    ready: over((arrival) => arrival.unready?.toMs ?? arrival.registeredMs, slots),
    peakSlots: peak(registered),
    peakExecutors: peak(over(registeredMs, () => 1)),
  };
}

/** How many of the ascending `values` are at most `limit`. */
export function countUpTo(values: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((values[middle] ?? NaN) > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function levelAt({ timesMs, levels }: Capacity, timeMs: number): number {
  return levels[countUpTo(timesMs, timeMs) - 1] ?? 0;
}

/** The most that there was at any time in a span. */
export function peakBetween(capacity: Capacity, fromMs: number, toMs: number): number {
  let peak = levelAt(capacity, fromMs);
  for (let index = countUpTo(capacity.timesMs, fromMs); (capacity.timesMs[index] ?? NaN) < toMs; index++)
    peak = Math.max(peak, capacity.levels[index] ?? NaN);
  return peak;
}

export function scaled({ timesMs, levels }: Capacity, factor: number): Capacity {
  return { timesMs, levels: levels.map((level) => level && Math.max(1, Math.round(level * factor))) };
}

/** As if no slot had been given up after `fromMs`. */
export function neverFalling(capacity: Capacity, fromMs: number): Capacity {
  let most = levelAt(capacity, fromMs);
  const levels = capacity.levels.map((level, index) =>
    (capacity.timesMs[index] ?? NaN) > fromMs ? (most = Math.max(most, level)) : level,
  );
  return { ...capacity, levels };
}
