import { highestBy, groupBy, sum } from '../../model/base/statistics';
import { cell, firstRowAbove } from '../../model/base/table';
import type { Span } from '../../model/diagnosis/timeline';
import type { Series } from '../../model/nodes/node-series';

export interface Window {
  fromMs: number;
  toMs: number;
  points: number;
}

export type AskedWindow = Partial<Window> & Pick<Window, 'points'>;

/** What a view asked for, with the ends that it left open taken from the whole. */
export function windowOf(asked: AskedWindow, wholeFromMs: number, wholeToMs: number): Window {
  const { fromMs = wholeFromMs, toMs = wholeToMs, points } = asked;
  return { fromMs, toMs: Math.max(fromMs + 1, toMs), points };
}

/** In the order in which a CPU track stacks them. */
export const CPU_METRICS = ['cpuUser', 'cpuSys', 'cpuIrq', 'cpuSteal', 'cpuIowait'] as const;

/** Samples this close count as touching: clock corrections move their edges by a little. */
const JOIN_WITHIN_MS = 250;

/**
 * The named columns within a window, on the clock that is `clockOffsetMs` behind the series'. With more samples
 * than points, each bucket keeps its lowest and highest sample, so that spikes and dips survive.
 */
export function spansOf<Name extends string>(
  series: Series<Name>,
  names: readonly Name[],
  window: Window,
  clockOffsetMs: number,
): Span[] {
  const endOf = (row: number): number => cell(series, 'timeMs', row) - clockOffsetMs;
  const startOf = (row: number): number => endOf(row) - cell(series, 'intervalMs', row);
  const weight = (row: number): number => sum(names.map((name) => cell(series, name, row)));
  const valuesOf = (row: number): (number | null)[] =>
    names.map((name) => (Number.isNaN(cell(series, name, row)) ? null : cell(series, name, row)));

  const rows: number[] = [];
  for (
    let row = firstRowAbove(series, 'timeMs', window.fromMs + clockOffsetMs);
    row < series.length && startOf(row) < window.toMs;
    row++
  ) {
    if (names.some((name) => !Number.isNaN(cell(series, name, row)))) rows.push(row);
  }
  const bucketMs = (2 * (window.toMs - window.fromMs)) / window.points;
  const buckets =
    rows.length <= window.points
      ? rows.map((row): [number] => [row])
      : groupBy(rows, (row) => Math.floor(endOf(row) / bucketMs)).values();

  const spans: Span[] = [];
  for (const bucket of buckets) {
    const extremes = [
      highestBy(bucket, weight) ?? bucket[0],
      highestBy(bucket, (row) => -weight(row)) ?? bucket[0],
    ];
    const kept = [...new Set(extremes)].sort((a, b) => a - b);
    const previousEndMs = spans.at(-1)?.[1] ?? -Infinity;
    const fromMs = startOf(bucket[0]) - previousEndMs < JOIN_WITHIN_MS ? previousEndMs : startOf(bucket[0]);
    const eachMs = (endOf(bucket.at(-1) ?? bucket[0]) - fromMs) / kept.length;
    for (const [index, row] of kept.entries()) {
      spans.push([
        Math.round(fromMs + index * eachMs),
        Math.round(fromMs + (index + 1) * eachMs),
        ...valuesOf(row),
      ]);
    }
  }
  return spans;
}
