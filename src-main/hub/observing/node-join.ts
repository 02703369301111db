import { joinExecutors } from '../../analysis/facts/nodes/host-join';
import type { NodeRecord } from '../../model/nodes/node';
import type { Executor, RunHeader } from '../../model/run/run';
import type { NodeStore } from '../../store/node-store';

/** Which of the hub's samples are a run's. Whatever reads, keeps or adds to them asks here, so that all agree. */

/** The sample that covers a run's last moment is stamped a little after it. */
const AFTER_END_MS = 2000;
const SAMPLES_A_READ = 200;

/** The stretch of the hub's time whose samples belong to a run. */
export function sampledSpan({ app, observedMs, clockOffsetMs }: RunHeader): { fromMs: number; toMs: number } {
  return { fromMs: app.startMs + clockOffsetMs, toMs: observedMs + clockOffsetMs + AFTER_END_MS };
}

/** By executor id, the node of its agent. */
export type NodeJoin = (header: RunHeader, executors: Iterable<Executor>) => Map<string, NodeRecord>;

/** Serves one run. As that grows, it reads only the samples that are new. */
export function createNodeJoin(nodes: NodeStore): NodeJoin {
  const searches = new Map<string, { fromMs: number; readToMs: number; sawSpark: boolean }>();

  function ranSpark(host: string, fromMs: number, toMs: number): boolean {
    const known = searches.get(host);
    const search =
      known && !hasMoved(known.fromMs, fromMs) ? known : { fromMs, readToMs: fromMs, sawSpark: false };
    searches.set(host, search);
    while (!search.sawSpark) {
      const read = nodes.samples(host, {
        afterMs: search.readToMs,
        toMs,
        limit: SAMPLES_A_READ,
        without: ['cores'],
      });
      const last = read.at(-1);
      if (!last) break;
      search.readToMs = last.timeMs;
      search.sawSpark = read.some(({ processes }) => processes?.some(({ role }) => role !== 'other'));
    }
    return search.sawSpark;
  }

  return (header, executors) => {
    const { fromMs, toMs } = sampledSpan(header);
    return joinExecutors({
      executors,
      nodes: nodes.list(toMs),
      sightings: nodes.sightings(header.app.id),
      hostMap: nodes.hostMap(),
      sourceUrl: header.sourceUrl,
      fromLog: header.origin?.kind === 'event-log',
      ranSpark: ({ inventory }) => ranSpark(inventory.host, fromMs, toMs),
    });
  };
}

/** A run's start moves when its driver's clock offset is first measured. Later estimates wander by less. */
export const hasMoved = (fromMs: number, toMs: number): boolean => Math.abs(toMs - fromMs) > 1000;
