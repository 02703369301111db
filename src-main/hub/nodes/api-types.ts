import type { Inventory } from '../../model/nodes/node';
import type { Metric } from '../../model/nodes/node-series';

export interface NodeView {
  host: string;
  connected: boolean;
  /** `time` is epoch milliseconds on the hub's clock. Null until the first sample. */
  latest: ({ time: number } & Partial<Record<Metric, number>>) | null;
  inventory: Inventory;
  /** Present while connected. */
  agent?: { agentVersion: string; clockOffsetMs?: number; droppedSamples: number; failures: string[] };
}

export const HEAT_METRICS = ['cpu', 'sys', 'network', 'disk', 'memory'] as const;

export type HeatMetric = (typeof HEAT_METRICS)[number];

export interface HeatMapQuery {
  metric: HeatMetric;
  windowMs: number;
  columns: number;
}

export interface HeatMap {
  metric: HeatMetric;
  fromMs: number;
  toMs: number;
  unit: 'share' | 'bytesPerSec';
  /** The value of the hottest colour. */
  top: number;
  /** Outliers first. A cell is the highest value in its time, or null without samples. */
  rows: { host: string; cells: (number | null)[] }[];
}
