import { joinExecutors } from '../../analysis/facts/nodes/host-join';
import type { Observation } from '../../analysis/facts/observation';
import type { NodeRecord } from '../../model/nodes/node';
import type { NodeSeries } from '../../model/nodes/node-series';
import type { RunHeader } from '../../model/run/run';
import type { LoadedRun } from '../../store/run-store';
import type { Store } from '../../store/store';
import { createSeriesCache, type SeriesCache } from './series-cache';

/** The sample that covers a run's last moment is stamped a little after it. */
const AFTER_END_MS = 2000;

/** A run and the nodes that it joins may come from different databases. */
export type RunData = Pick<Store, 'runs' | 'nodes' | 'recordedNodes'>;

export interface Observed extends Observation {
  /** Differs whenever anything in the observation does. */
  stamp: string;
}

/** The stretch of the hub's time whose samples belong to a run. */
export function sampledSpan({ app, observedMs, clockOffsetMs }: RunHeader): { fromMs: number; toMs: number } {
  return { fromMs: app.startMs + clockOffsetMs, toMs: observedMs + clockOffsetMs + AFTER_END_MS };
}

/** Returns a function that gives a stored run joined to its nodes' samples, reading only what is new each time. */
export function createObserver(
  { runs, nodes, recordedNodes }: RunData,
  runId: number,
): () => Observed | undefined {
  let loaded: LoadedRun | undefined;
  let cache: { fromMs: number; read: SeriesCache; readRecorded: SeriesCache } | undefined;

  return () => {
    loaded = runs.load(runId, loaded);
    if (!loaded) return undefined;
    const { run, revision } = loaded;
    const { fromMs, toMs } = sampledSpan(run);
    // The start moves when the driver's clock offset is first measured.
    if (!cache || Math.abs(cache.fromMs - fromMs) > 1000) {
      const readRecorded = createSeriesCache(recordedNodes.samplesOf(runId), fromMs);
      cache = { fromMs, read: createSeriesCache(nodes, fromMs), readRecorded };
    }
    const { read, readRecorded } = cache;
    const seriesOf = (node: NodeRecord): NodeSeries => read(node.inventory, toMs);

    const joined = joinExecutors({
      executors: run.executors.values(),
      nodes: nodes.list(toMs),
      sightings: nodes.sightings(run.app.id),
      hostMap: nodes.hostMap(),
      sourceUrl: run.sourceUrl,
      fromLog: run.origin?.kind === 'event-log',
      ranSpark: (node) => [...seriesOf(node).processes.values()].some(({ role }) => role !== 'other'),
    });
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
