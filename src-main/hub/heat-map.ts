import type { Metric, NodeSeries } from '../model/node-series';
import { maximum, mean, quantile } from '../model/statistics';
import { cell, firstRowAbove } from '../model/table';
import type { HeatMap, HeatMapQuery, HeatMetric } from './api-types';

/** An idle cluster's background traffic must not look hot. */
const LEAST_TOP_BYTES_PER_SEC = 10e6;
/** Nodes are ranked by this last part of the window, and by distances this coarse, so that rows keep still. */
const RANKED_SHARE = 0.2;
const RANK_STEP = 0.15;

const MEASURES: Record<
  HeatMetric,
  { unit: HeatMap['unit']; of(value: (name: Metric) => number, node: NodeSeries): number }
> = {
  cpu: { unit: 'share', of: (value) => value('cpuBusy') },
  sys: { unit: 'share', of: (value) => value('cpuSys') + (value('cpuIrq') || 0) },
  network: { unit: 'bytesPerSec', of: (value) => Math.max(value('rxBytesPerSec'), value('txBytesPerSec')) },
  disk: { unit: 'bytesPerSec', of: (value) => value('diskReadBytesPerSec') + value('diskWriteBytesPerSec') },
  memory: { unit: 'share', of: (value, node) => value('memoryUsedBytes') / node.inventory.memoryBytes },
};

export function buildHeatMap(
  nodes: readonly NodeSeries[],
  { metric, windowMs, columns }: HeatMapQuery,
  nowMs: number,
): HeatMap {
  const measure = MEASURES[metric];
  const columnMs = windowMs / columns;
  // Columns stay on fixed times, so that a cell keeps its value as it moves left.
  const toMs = Math.ceil(nowMs / columnMs) * columnMs;
  const fromMs = toMs - windowMs;

  const rows = nodes.flatMap((node) => {
    const { samples } = node;
    const cells = new Array<number>(columns).fill(NaN);
    for (let row = firstRowAbove(samples, 'timeMs', fromMs); row < samples.length; row++) {
      const value = measure.of((name) => cell(samples, name, row), node);
      const end = (cell(samples, 'timeMs', row) - fromMs) / columnMs;
      const start = end - cell(samples, 'intervalMs', row) / columnMs;
      for (let column = Math.max(0, Math.floor(start)); column < Math.min(end, columns); column++) {
        cells[column] = maximum([cells[column] ?? NaN, value]);
      }
    }
    if (cells.every(Number.isNaN)) return [];
    return { host: node.inventory.host, cells, level: mean(cells.slice(-Math.ceil(columns * RANKED_SHARE))) };
  });

  const top =
    measure.unit === 'share'
      ? 1
      : maximum([LEAST_TOP_BYTES_PER_SEC, ...rows.map(({ cells }) => maximum(cells))]);
  const usual = quantile(
    rows.map(({ level }) => level),
    0.5,
  );
  const oddness = (level: number): number =>
    Number.isNaN(level) ? -1 : Math.floor(Math.abs(level - usual) / top / RANK_STEP);
  rows.sort(
    (a, b) => oddness(b.level) - oddness(a.level) || a.host.localeCompare(b.host, 'en', { numeric: true }),
  );
  return {
    metric,
    fromMs,
    toMs,
    unit: measure.unit,
    top,
    rows: rows.map(({ host, cells }) => ({
      host,
      cells: cells.map((value) => (Number.isNaN(value) ? null : Number(value.toFixed(3)))),
    })),
  };
}
