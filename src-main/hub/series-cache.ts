import type { Inventory } from '../model/node';
import { appendSample, createNodeSeries, type NodeSeries } from '../model/node-series';
import { cell } from '../model/table';
import type { NodeStore } from '../store/node-store';

const SAMPLES_A_READ = 5000;

/** Gives a node's samples from `fromMs` up to a moving end, reading from the store only those that are new. */
export type SeriesCache = (inventory: Inventory, toMs: number) => NodeSeries;

export function createSeriesCache(nodes: Pick<NodeStore, 'samples'>, fromMs: number): SeriesCache {
  const byHost = new Map<string, NodeSeries>();
  return (inventory, toMs) => {
    const series = byHost.get(inventory.host) ?? createNodeSeries(inventory);
    byHost.set(inventory.host, series);
    series.inventory = inventory;
    for (;;) {
      const afterMs =
        series.samples.length > 0 ? cell(series.samples, 'timeMs', series.samples.length - 1) : fromMs;
      const samples = nodes.samples(inventory.host, {
        afterMs,
        toMs,
        limit: SAMPLES_A_READ,
        without: ['cores'],
      });
      for (const sample of samples) appendSample(series, sample);
      if (samples.length < SAMPLES_A_READ) return series;
    }
  };
}
