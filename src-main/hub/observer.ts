import { joinExecutors } from '../analysis/host-join';
import type { Observation } from '../analysis/observation';
import type { NodeRecord } from '../model/node';
import type { NodeSeries } from '../model/node-series';
import type { NodeStore } from '../store/node-store';
import type { LoadedRun, RunStore } from '../store/run-store';
import { createSeriesCache, type SeriesCache } from './series-cache';

/** The sample that covers a run's last moment is stamped a little after it. */
const AFTER_END_MS = 2000;

export interface Observed extends Observation {
  /** Differs whenever anything in the observation does. */
  stamp: string;
}

/** Returns a function that gives a stored run joined to its nodes' samples, reading only what is new each time. */
export function createObserver(runs: RunStore, nodes: NodeStore, runId: number): () => Observed | undefined {
  let loaded: LoadedRun | undefined;
  let cache: { fromMs: number; read: SeriesCache } | undefined;

  return () => {
    loaded = runs.load(runId, loaded);
    if (!loaded) return undefined;
    const { run, revision } = loaded;
    const fromMs = run.app.startMs + run.clockOffsetMs;
    const toMs = run.observedMs + run.clockOffsetMs + AFTER_END_MS;
    // The start moves when the driver's clock offset is first measured.
    if (!cache || Math.abs(cache.fromMs - fromMs) > 1000)
      cache = { fromMs, read: createSeriesCache(nodes, fromMs) };
    const { read } = cache;
    const seriesOf = (node: NodeRecord): NodeSeries => read(node.inventory, toMs);

    const joined = joinExecutors({
      executors: run.executors.values(),
      nodes: nodes.list(toMs),
      sightings: nodes.sightings(run.app.id),
      hostMap: nodes.hostMap(),
      sourceUrl: run.sourceUrl,
      ranSpark: (node) => [...seriesOf(node).processes.values()].some(({ role }) => role !== 'other'),
    });
    const seriesByNode = new Map(Array.from(new Set(joined.values()), (node) => [node, seriesOf(node)]));
    const nodeOfExecutor = new Map<string, NodeSeries>();
    for (const [executorId, node] of joined) {
      const series = seriesByNode.get(node);
      if (series?.samples.length) nodeOfExecutor.set(executorId, series);
    }
    const parts = Array.from(nodeOfExecutor, ([id, { inventory, samples }]) => [
      id,
      inventory.host,
      samples.length,
    ]);
    return { run, nodeOfExecutor, stamp: JSON.stringify([revision, parts]) };
  };
}
