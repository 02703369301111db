import type { Observation } from '../../analysis/facts/observation';
import type { NodeRecord } from '../../model/nodes/node';
import type { NodeSeries } from '../../model/nodes/node-series';
import type { LoadedRun } from '../../store/run-store';
import type { Store } from '../../store/store';
import { createNodeJoin, hasMoved, sampledSpan } from './node-join';
import { createSeriesCache, type SeriesCache } from './series-cache';

/** A run and the nodes that it joins may come from different databases. */
export type RunData = Pick<Store, 'runs' | 'nodes' | 'recordedNodes'>;

export interface Observed extends Observation {
  /** Differs whenever anything in the observation does. */
  stamp: string;
}

/** Returns a function that gives a stored run joined to its nodes' samples, reading only what is new each time. */
export function createObserver(
  { runs, nodes, recordedNodes }: RunData,
  runId: number,
): () => Observed | undefined {
  const join = createNodeJoin(nodes);
  let loaded: LoadedRun | undefined;
  let cache: { fromMs: number; read: SeriesCache; readRecorded: SeriesCache } | undefined;

  return () => {
    loaded = runs.load(runId, loaded);
    if (!loaded) return undefined;
    const { run, revision } = loaded;
    const { fromMs, toMs } = sampledSpan(run);
    if (!cache || hasMoved(cache.fromMs, fromMs)) {
      const readRecorded = createSeriesCache(recordedNodes.samplesOf(runId), fromMs);
      cache = { fromMs, read: createSeriesCache(nodes, fromMs), readRecorded };
    }
    const { read, readRecorded } = cache;
    const seriesOf = (node: NodeRecord): NodeSeries => read(node.inventory, toMs);
    const joined = join(run, run.executors.values());
    const seriesByNode = new Map(Array.from(new Set(joined.values()), (node) => [node, seriesOf(node)]));
    const nodeOfExecutor = new Map<string, NodeSeries>();
    for (const [executorId, node] of joined) {
      const series = seriesByNode.get(node);
      if (series?.samples.length) nodeOfExecutor.set(executorId, series);
    }
    for (const { inventory, executorIds } of recordedNodes.list(runId)) {
      const series = readRecorded(inventory, toMs);
      if (series.samples.length > 0) for (const id of executorIds) nodeOfExecutor.set(id, series);
    }
    const parts = Array.from(nodeOfExecutor, ([id, { inventory, samples }]) => [
      id,
      inventory.host,
      samples.length,
    ]);
    return { run, nodeOfExecutor, stamp: JSON.stringify([revision, parts]) };
  };
}

export interface ReadRun {
  data: RunData;
  runId: number;
  observed: Observed;
}

export function readRun(data: RunData, runId: number): ReadRun {
  const observed = createObserver(data, runId)();
  if (!observed) throw new Error(`Run ${runId} vanished while it was being read.`);
  return { data, runId, observed };
}
