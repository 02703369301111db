import { joinExecutors } from '../../analysis/facts/nodes/host-join';
import { groupBy } from '../../model/base/statistics';
import { parseLinkSpeed, withSpeeds } from '../../model/nodes/link-speeds';
import type { NodeRecord } from '../../model/nodes/node';
import type { Executor, RunHeader } from '../../model/run/run';
import { openRangeApi, type RangeApi } from '../../sources/prometheus/range-api';
import { readNodes } from '../../sources/prometheus/read-nodes';
import type { PrometheusSettings } from '../../sources/prometheus/settings';
import { ambiguityError, findScrapeMs, findTargets, type Target } from '../../sources/prometheus/targets';
import { createNodeJoin, sampledSpan, type NodeJoin } from '../observing/node-join';
import type { RunData } from '../observing/observer';

/** Fetches the node data of one run's hosts, and keeps it with that run. The store's clock is taken for the driver's. */

/** The last of what was read is read again: VictoriaMetrics holds 30 s back, and remote writes come late. */
export const SETTLE_MS = 60_000;

export interface RunFiller {
  /** Reads on from where the last call ended, up to `untilMs` on the driver's clock. Resolves to whether anything came. */
  fill(untilMs: number): Promise<boolean>;
  /** Known after the first call that found a host. */
  scrapeMs(): number | undefined;
}

function withoutAgents(
  { runs, nodes }: RunData,
  join: NodeJoin,
  runId: number,
  header: RunHeader,
): Executor[] {
  const { fromMs, toMs } = sampledSpan(header);
  const executors = runs.executors(runId);
  const joined = join(header, executors);
  const hasSamples = (node?: NodeRecord): boolean =>
    node !== undefined && nodes.samples(node.inventory.host, { afterMs: fromMs, toMs, limit: 1 }).length > 0;
  return executors.filter(({ id }) => !hasSamples(joined.get(id)));
}

/** Each target with the ids of its executors. */
function matchTargets(
  targets: Target[],
  executors: Executor[],
  hostMap: Map<string, string>,
): Map<Target, string[]> {
  const nodes = targets.map((target) => ({
    target,
    local: false,
    inventory: { host: target.names[0], names: target.names, addresses: [] },
  }));
  const joined = joinExecutors({ executors, nodes, sightings: [], hostMap, ranSpark: () => false });
  return new Map(
    Array.from(
      groupBy(joined, ([, { target }]) => target),
      ([target, pairs]) => [target, pairs.map(([id]) => id)],
    ),
  );
}

export function createRunFiller(
  api: RangeApi,
  { linkSpeed }: PrometheusSettings,
  data: RunData,
  runId: number,
): RunFiller {
  const { runs, recordedNodes } = data;
  const speeds = linkSpeed === undefined ? [] : [parseLinkSpeed(linkSpeed)];
  const join = createNodeJoin(data.nodes);
  /** By instance. */
  const readToMs = new Map<string, number>();
  let stepMs: number | undefined;

  async function fill(untilMs: number): Promise<boolean> {
    const header = runs.get(runId)?.header;
    if (!header || header.state === 'loading') return false;
    const { app, clockOffsetMs } = header;
    const stored = recordedNodes.list(runId);
    const recorded = new Set(
      stored.flatMap(({ inventory, executorIds }) => (inventory.source ? [] : executorIds)),
    );
    const bare = withoutAgents(data, join, runId, header).filter(({ id }) => !recorded.has(id));
    if (bare.length === 0 || untilMs <= app.startMs) return false;

    const fromMs = Math.max(app.startMs, ...readToMs.values());
    const matched = matchTargets(
      await findTargets(api, Math.min(fromMs, untilMs), untilMs),
      bare,
      data.nodes.hostMap(),
    );
    const targets = [...matched.keys()];
    const ambiguous = targets.find(({ isAmbiguous }) => isAmbiguous);
    if (ambiguous) throw ambiguityError(ambiguous);
    if (targets.length === 0) return false;
    stepMs ??= await findScrapeMs(
      api,
      targets.map(({ instance }) => instance),
      untilMs,
    );
    if (stepMs === undefined) return false;

    const lastMs = new Map(
      targets.map(({ names: [host] }) => [
        host,
        (recordedNodes.lastSampleMs(runId, host) ?? -Infinity) - clockOffsetMs,
      ]),
    );
    const endMs = Math.floor(untilMs / stepMs) * stepMs;
    const startOf = ({ instance, names: [host] }: Target): number =>
      readToMs.get(instance) ??
      Math.max(app.startMs, Math.floor((lastMs.get(host) ?? 0) / SETTLE_MS) * SETTLE_MS);
    let hasNews = false;
    for (const [startMs, some] of groupBy(targets, startOf)) {
      await readNodes(api, some, { startMs, endMs, stepMs }, (target, inventory, samples) => {
        const { host } = inventory;
        const fresh = samples.filter(
          ({ timeMs, intervalMs }) => timeMs - intervalMs / 2 > (lastMs.get(host) ?? 0),
        );
        const newest = fresh.at(-1);
        // The run may have been deleted meanwhile.
        if (!newest || !runs.get(runId)) return;
        const links = withSpeeds(inventory.links, speeds);
        recordedNodes.saveNode(runId, {
          inventory: { ...inventory, links },
          executorIds: matched.get(target) ?? [],
        });
        recordedNodes.saveSamples(
          runId,
          host,
          fresh.map((sample) => ({ ...sample, timeMs: sample.timeMs + clockOffsetMs })),
        );
        lastMs.set(host, newest.timeMs);
        hasNews = true;
      });
      for (const { instance } of some) readToMs.set(instance, Math.max(startMs, endMs - SETTLE_MS));
    }
    return hasNews;
  }
  return { fill, scrapeMs: () => stepMs };
}

/** A run is read to a minute past its end, for the scrape that covers its last moments. */
export const endOfFill = ({ observedMs, clockOffsetMs }: RunHeader, lagMs: number): number =>
  Math.min(observedMs + SETTLE_MS, Date.now() - clockOffsetMs - lagMs);

/** For a command, which reads a run once. */
export async function fillOnce(
  settings: PrometheusSettings,
  data: RunData,
  runId: number,
  signal?: AbortSignal,
): Promise<void> {
  const header = data.runs.get(runId)?.header;
  const api = openRangeApi(settings);
  const close = api.close.bind(api);
  signal?.addEventListener('abort', close);
  try {
    if (header) await createRunFiller(api, settings, data, runId).fill(endOfFill(header, 0));
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}
