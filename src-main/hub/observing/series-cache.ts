import { cell } from '../../model/base/table';
import type { Inventory, NodeSample } from '../../model/nodes/node';
import { appendSample, createNodeSeries, type NodeSeries } from '../../model/nodes/node-series';
import type { Section } from '../../model/nodes/packed-reading';
import type { NodeStore } from '../../store/node-store';

const SAMPLES_A_READ = 5000;

/** Hands `append` the samples within the times that come after the last one in `series`, to which it must add them. */
export function readNewSamples(
  nodes: Pick<NodeStore, 'samples'>,
  { inventory, samples }: NodeSeries,
  { fromMs, toMs, without }: { fromMs: number; toMs: number; without?: Section[] },
  append: (sample: NodeSample) => void,
): void {
  for (let count = SAMPLES_A_READ; count === SAMPLES_A_READ;) {
    const afterMs = samples.length > 0 ? cell(samples, 'timeMs', samples.length - 1) : fromMs;
    const read = nodes.samples(inventory.host, { afterMs, toMs, limit: SAMPLES_A_READ, without });
    for (const sample of read) append(sample);
    count = read.length;
  }
}

/** Gives a node's samples from `fromMs` up to a moving end, reading from the store only those that are new. */
export type SeriesCache = (inventory: Inventory, toMs: number) => NodeSeries;

export function createSeriesCache(nodes: Pick<NodeStore, 'samples'>, fromMs: number): SeriesCache {
  const byHost = new Map<string, NodeSeries>();
  return (inventory, toMs) => {
    const series = byHost.get(inventory.host) ?? createNodeSeries(inventory);
    byHost.set(inventory.host, series);
    series.inventory = inventory;
    readNewSamples(nodes, series, { fromMs, toMs, without: ['cores'] }, appendSample.bind(undefined, series));
    return series;
  };
}
