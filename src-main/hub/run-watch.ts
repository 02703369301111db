import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../model/errors';
import { emptyUpdate, type App, type RunHeader } from '../model/run';
import { openSparkApi, type SparkApi } from '../sources/spark-rest/api';
import { findApp } from '../sources/spark-rest/driver-reader';
import { awaitApp, followDriver, newHeader } from '../sources/spark-rest/follow';
import { sparkUiRoot } from '../sources/spark-rest/spark-url';
import type { RunStore } from '../store/run-store';

const DISCOVERY_INTERVAL_MS = 1000;
const DISCOVERY_TIMEOUT_MS = 3000;

export interface RunWatchOptions {
  runs: RunStore;
  /** Ports on this machine at which to look for drivers. */
  discoverPorts: readonly number[];
  onChange: (runId: number) => void;
  onProblem: (message: string) => void;
}

export interface RunWatch {
  /** Starts to follow the driver at `url`, unless it is followed already. Resolves to the run's id. */
  follow(url: string): Promise<number>;
  close(): Promise<void>;
}

/** Keeps one follower for each live run, picks up those that a restart interrupted, and finds local drivers. */
export function startRunWatch({ runs, discoverPorts, onChange, onProblem }: RunWatchOptions): RunWatch {
  const following = new Map<number, { root: string; done: Promise<void> }>();
  const openApis = new Set<SparkApi>();
  const stopping = new AbortController();
  const { signal } = stopping;
  const stopped = (): boolean => signal.aborted;

  async function withApi<Result>(
    root: string,
    use: (api: SparkApi) => Promise<Result>,
    timeoutMs?: number,
  ): Promise<Result> {
    const api = openSparkApi(root, timeoutMs);
    openApis.add(api);
    try {
      return await use(api);
    } finally {
      openApis.delete(api);
      api.close();
    }
  }

  function start(id: number, root: string, header: RunHeader): void {
    const changed = (): void => {
      onChange(id);
    };
    const done = withApi(root, (api) =>
      followDriver({ api, sink: runs, id, header, signal, onChange: changed }),
    )
      .catch((error: unknown) => {
        onProblem(`Stopped following ${header.app.id}, as it cannot be stored: ${messageOf(error)}`);
      })
      .finally(() => following.delete(id));
    following.set(id, { root, done });
  }

  /** The same application may be known already: from another address, or from before it went out of reach. */
  function adopt(root: string, app: App): number {
    if (stopped()) throw new Error('The hub is shutting down.');
    const known = runs.find(app);
    if (known && following.has(known.id)) return known.id;
    const header: RunHeader = known
      ? { ...known.header, state: 'stale', sourceUrl: root, gaps: [] }
      : newHeader(root, app);
    const id = runs.apply(emptyUpdate(header));
    start(id, root, header);
    onChange(id);
    return id;
  }

  async function discover(port: number): Promise<void> {
    const root = `http://127.0.0.1:${port}`;
    while (!stopped()) {
      if (![...following.values()].some((run) => run.root === root)) {
        // Most ports are closed, and some are other programs'. Neither is worth a word.
        const app = await withApi(root, findApp, DISCOVERY_TIMEOUT_MS).catch(() => undefined);
        try {
          if (app && !stopped()) adopt(root, app);
        } catch (error) {
          onProblem(`The driver at ${root} cannot be recorded: ${messageOf(error)}`);
        }
      }
      await sleep(DISCOVERY_INTERVAL_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  setMaxListeners(0, signal);
  for (const { id, header } of runs.list()) {
    if (header.state !== 'ended' && header.sourceUrl) start(id, header.sourceUrl, header);
  }
  const discovery = discoverPorts.map(discover);

  return {
    async follow(url) {
      const root = sparkUiRoot(url);
      return adopt(root, await withApi(root, awaitApp));
    },
    async close() {
      stopping.abort();
      for (const api of openApis) api.close();
      await Promise.all([...discovery, ...Array.from(following.values(), ({ done }) => done)]);
    },
  };
}
