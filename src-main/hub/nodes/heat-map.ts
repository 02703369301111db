import { maximum, mean, quantile } from '../../model/base/statistics';
import type { Inventory, NodeSample } from '../../model/nodes/node';
import { summarise, type Metric } from '../../model/nodes/node-series';
import type { NodeStore } from '../../store/node-store';
import { HEAT_METRICS, type HeatMap, type HeatMapQuery, type HeatMetric } from './api-types';

/** An idle cluster's background traffic must not look hot. */
const LEAST_TOP_BYTES_PER_SEC = 10e6;
/** Nodes are ranked by this last part of the window, and by distances this coarse, so that rows keep still. */
const RANKED_SHARE = 0.2;
const RANK_STEP = 0.15;
const SHAPES_KEPT = 3;
const SAMPLES_A_READ = 5000;
/** A map is made again only after this many times as long as that last took. */
const REST = { factor: 15, mostMs: 2000 };

const MEASURES: Record<
  HeatMetric,
  { unit: HeatMap['unit']; of(value: (name: Metric) => number, inventory: Inventory): number }
> = {
  cpu: { unit: 'share', of: (value) => value('cpuBusy') },
  sys: { unit: 'share', of: (value) => value('cpuSys') + (value('cpuIrq') || 0) },
  network: { unit: 'bytesPerSec', of: (value) => Math.max(value('rxBytesPerSec'), value('txBytesPerSec')) },
  disk: { unit: 'bytesPerSec', of: (value) => value('diskReadBytesPerSec') + value('diskWriteBytesPerSec') },
  memory: { unit: 'share', of: (value, { memoryBytes }) => value('memoryUsedBytes') / memoryBytes },
};

/** A node's cells for every metric, one metric after another. Samples are let go once they are painted. */
interface Strip {
  fromMs: number;
  readToMs: number;
  cells: Float64Array;
}

function slide(strip: Strip, fromMs: number, columnMs: number, columns: number): void {
  const by = Math.min(columns, Math.round((fromMs - strip.fromMs) / columnMs));
  for (let start = 0; by > 0 && start < strip.cells.length; start += columns)
    strip.cells
      .copyWithin(start, start + by, start + columns)
      .fill(NaN, start + columns - by, start + columns);
  strip.fromMs = fromMs;
}

function paint(
  strip: Strip,
  sample: NodeSample,
  inventory: Inventory,
  columnMs: number,
  columns: number,
): void {
  const values = summarise(sample);
  const end = (sample.timeMs - strip.fromMs) / columnMs;
  const first = Math.max(0, Math.floor((sample.timeMs - sample.intervalMs - strip.fromMs) / columnMs));
  HEAT_METRICS.forEach((metric, place) => {
    const value = MEASURES[metric].of((name) => values[name] ?? NaN, inventory);
    for (let at = place * columns + first; at < place * columns + Math.min(end, columns); at++)
      strip.cells[at] = maximum([strip.cells[at] ?? NaN, value]);
  });
  strip.readToMs = sample.timeMs;
}

function ranked(
  rows: { host: string; cells: number[] }[],
  unit: HeatMap['unit'],
): Pick<HeatMap, 'top' | 'rows'> {
  const top =
    unit === 'share' ? 1 : maximum([LEAST_TOP_BYTES_PER_SEC, ...rows.map(({ cells }) => maximum(cells))]);
  const levels = rows.map(({ cells }) => mean(cells.slice(-Math.ceil(cells.length * RANKED_SHARE))));
  const usual = quantile(levels, 0.5);
  const { compare } = new Intl.Collator('en', { numeric: true }) as {
    compare: (a: string, b: string) => number;
  };
  return {
    top,
    rows: rows
      .map((row, place) => {
        const distance = Math.abs((levels[place] ?? NaN) - usual);
        return { ...row, oddness: Number.isNaN(distance) ? -1 : Math.floor(distance / top / RANK_STEP) };
      })
      .sort((a, b) => b.oddness - a.oddness || compare(a.host, b.host))
      .map(({ host, cells }) => ({
        host,
        cells: cells.map((value) => (Number.isNaN(value) ? null : Math.round(value * 1000) / 1000)),
      })),
  };
}

/** Returns a function that gives heat maps, and reads from the store only the samples that are new. */
export function createHeatMaps(
  nodes: Pick<NodeStore, 'list' | 'samples'>,
): (query: HeatMapQuery, nowMs: number) => HeatMap {
  const shapes = new Map<string, Map<string, Strip>>();
  return ({ metric, windowMs, columns }, nowMs) => {
    const shape = `${windowMs} ${columns}`;
    const strips = shapes.get(shape) ?? new Map<string, Strip>();
    shapes.delete(shape);
    shapes.set(shape, strips);
    for (const old of [...shapes.keys()].slice(0, -SHAPES_KEPT)) shapes.delete(old);

    const columnMs = windowMs / columns;
    // Columns stay on fixed times, so that a cell keeps its value as it moves left.
    const toMs = Math.ceil(nowMs / columnMs) * columnMs;
    const fromMs = toMs - windowMs;
    const start = HEAT_METRICS.indexOf(metric) * columns;
    const rows = nodes.list().flatMap(({ inventory }) => {
      const { host } = inventory;
      let strip = strips.get(host);
      if (!strip || strip.fromMs > fromMs)
        strip = {
          fromMs,
          readToMs: fromMs,
          cells: new Float64Array(HEAT_METRICS.length * columns).fill(NaN),
        };
      strips.set(host, strip);
      slide(strip, fromMs, columnMs, columns);
      for (let count = SAMPLES_A_READ; count === SAMPLES_A_READ;) {
        const afterMs = Math.max(fromMs, strip.readToMs);
        const samples = nodes.samples(host, {
          afterMs,
          toMs: nowMs,
          limit: SAMPLES_A_READ,
          without: ['cores', 'processes', 'kernel', 'tcp'],
        });
        for (const sample of samples) paint(strip, sample, inventory, columnMs, columns);
        count = samples.length;
      }
      const cells = Array.from(strip.cells.subarray(start, start + columns));
      return cells.every(Number.isNaN) ? [] : { host, cells };
    });
    const { unit } = MEASURES[metric];
    return { metric, fromMs, toMs, unit, ...ranked(rows, unit) };
  };
}

export interface HeatMapAnswers {
  /** As text, since a large cluster's takes long to copy between threads and to encode. */
  heatMapJson(query: HeatMapQuery): string;
}

export function heatMapAnswers(nodes: NodeStore): HeatMapAnswers {
  const heatMapOf = createHeatMaps(nodes);
  let heatMap: { key: string; json: string; restUntilMs: number } | undefined;
  return {
    heatMapJson(query) {
      const [key, beganMs] = [JSON.stringify(query), performance.now()];
      if (heatMap?.key === key && beganMs < heatMap.restUntilMs) return heatMap.json;
      const json = JSON.stringify(heatMapOf(query, Date.now()));
      const restMs = Math.min(REST.mostMs, REST.factor * (performance.now() - beganMs));
      heatMap = { key, json, restUntilMs: performance.now() + restMs };
      return json;
    },
  };
}
