import { groupBy, highestBy, mean, sum } from '../base/statistics';
import type { NodeSample } from './node';
import { summarise, type Metric } from './node-series';

/** A peak is kept if it stands this far above the mean of its stretch. */
const LEAST_SPIKE: Partial<Record<Metric, number>> = {
  cpuBusy: 0.1,
  cpuSys: 0.05,
  cpuIowait: 0.05,
  cpuSteal: 0.05,
  memoryUsedBytes: 256e6,
  rxBytesPerSec: 1e6,
  txBytesPerSec: 1e6,
  diskReadBytesPerSec: 1e6,
  diskWriteBytesPerSec: 1e6,
  diskLatencyMs: 10,
  compactionStallsPerSec: 1,
};

/** Each number's mean over the time in which it was known. Names stay as they are. */
function meanOf<Part extends object>(
  parts: readonly (readonly [Part | undefined, weight: number])[],
): Part | undefined {
  const totals = new Map<string, { total: number; weight: number }>();
  let first: Part | undefined;
  for (const [part, weight] of parts) {
    first ??= part;
    for (const [key, value] of Object.entries(part ?? {})) {
      if (typeof value !== 'number') continue;
      const known = totals.get(key) ?? { total: 0, weight: 0 };
      totals.set(key, known);
      known.total += value * weight;
      known.weight += weight;
    }
  }
  const means = Array.from(totals, ([key, { total, weight }]) => {
    const scale = total / weight < 100 ? 1000 : 1;
    return [key, Math.round((scale * total) / weight) / scale] as const;
  });
  return first && { ...first, ...Object.fromEntries(means) };
}

function merged(samples: readonly [NodeSample, ...NodeSample[]]): NodeSample {
  const [first] = samples;
  if (samples.length === 1) return first;
  const single = <Part extends object>(pick: (sample: NodeSample) => Part | undefined): Part | undefined =>
    meanOf(samples.map((sample) => [pick(sample), sample.intervalMs]));
  const named = <Part extends { name: string }>(pick: (sample: NodeSample) => Part[] | undefined): Part[] => {
    const parts = samples.flatMap((sample) =>
      (pick(sample) ?? []).map((part) => [part, sample.intervalMs] as const),
    );
    return [...groupBy(parts, ([{ name }]) => name).values()].flatMap((same) => meanOf(same) ?? []);
  };
  return {
    timeMs: (samples.at(-1) ?? first).timeMs,
    intervalMs: sum(samples.map(({ intervalMs }) => intervalMs)),
    cpu: single(({ cpu }) => cpu),
    memory: single(({ memory }) => memory),
    tcp: single(({ tcp }) => tcp),
    kernel: single(({ kernel }) => kernel),
    links: named(({ links }) => links),
    disks: named(({ disks }) => disks),
  };
}

/**
 * A stretch of samples in far fewer. Each metric's spike stays the very sample that it was, as do those that
 * `mustStay`. Between them and the gaps, samples become one mean, without cores and processes.
 */
export function rollUp(
  samples: readonly NodeSample[],
  mustStay: (sample: NodeSample) => boolean,
): NodeSample[] {
  const rows = samples.map((sample) => ({ sample, values: summarise(sample) }));
  const kept = new Set(samples.filter(mustStay));
  for (const [metric, least] of Object.entries(LEAST_SPIKE) as [Metric, number][]) {
    const peak = highestBy(rows, ({ values }) => values[metric] ?? NaN);
    const level = mean(rows.map(({ values }) => values[metric] ?? NaN));
    if (peak && (peak.values[metric] ?? NaN) >= level + least) kept.add(peak.sample);
  }

  const stretches: [NodeSample, ...NodeSample[]][] = [];
  for (const sample of samples) {
    const open = stretches.at(-1);
    const previous = open?.at(-1);
    const follows =
      previous && Math.abs(sample.timeMs - previous.timeMs - sample.intervalMs) < sample.intervalMs / 2;
    if (open && follows && !kept.has(sample) && !kept.has(previous)) open.push(sample);
    else stretches.push([sample]);
  }
  return stretches.map(merged);
}
