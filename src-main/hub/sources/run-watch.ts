import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/base/errors';
import { emptyUpdate, type App, type RunHeader } from '../../model/run/run';
import { withSparkApi } from '../../sources/spark-rest/api';
import { followDriver, newHeader, type RunSink } from '../../sources/spark-rest/driver/follow';
import type { Connection } from '../../sources/spark-rest/http/connection';
import { findDriver } from '../../sources/spark-rest/services/drivers';
import type { RunStore } from '../../store/run-store';

const DISCOVERY_INTERVAL_MS = 1000;
const DISCOVERY_TIMEOUT_MS = 3000;

/** The way to a driver, and the saved source that it came from. */
export interface Route {
  connection: Connection;
  sourceId?: number;
}

export interface FollowedRun extends Route {
  runId: number;
  appId: string;
}

export interface RunWatchOptions {
  runs: RunStore;
  /** Ports on this machine at which to look for drivers. */
  discoverPorts: readonly number[];
  /** For a run that a restart interrupted. */
  routeTo: (sourceUrl: string) => Route;
  onChange: (runId: number) => void;
  /** A followed run has been stored as ended. If its driver is then found again, this comes again later. */
  onEnded?: (runId: number) => void;
  onProblem: (message: string) => void;
}

export interface RunWatch {
  /** Starts to follow `app`, which has just answered by `route`, unless it is followed already. Gives the run's id. */
  adopt(route: Route, app: App): number;
  followed(): FollowedRun[];
  /** What a cluster has just listed. Its other runs end as soon as their drivers fail to answer. */
  noteRunning(sourceId: number, appIds: ReadonlySet<string>): void;
  /** Ends the runs that were being followed through a source. */
  release(sourceId: number): void;
  close(): Promise<void>;
}

interface Follower extends FollowedRun {
  stopping: AbortController;
  exited: boolean;
}

/** Keeps one follower for each live run, picks up those that a restart interrupted, and finds local drivers. */
export function startRunWatch({
  runs,
  discoverPorts,
  routeTo,
  onChange,
  onEnded,
  onProblem,
}: RunWatchOptions): RunWatch {
  const following = new Map<number, Follower>();
  const working = new Set<Promise<void>>();
  const closing = new AbortController();
  const stopped = (): boolean => closing.signal.aborted;

  function start(id: number, route: Route, header: RunHeader): void {
    const follower: Follower = {
      ...route,
      runId: id,
      appId: header.app.id,
      stopping: new AbortController(),
      exited: false,
    };
    const { signal } = follower.stopping;
    const changed = (): void => {
      onChange(id);
    };
    const hasExited = (): boolean => follower.exited;
    // What it was still reading when it was stopped must not overwrite its successor's work, or reopen the run.
    const sink: RunSink = {
      apply: (update) => (signal.aborted ? id : runs.apply(update)),
      closeOpenWork: (runId, atMs) =>
        signal.aborted ? { jobs: 0, tasks: 0 } : runs.closeOpenWork(runId, atMs),
    };
    following.set(id, follower);
    const done = withSparkApi(
      route.connection,
      (api) => followDriver({ api, sink, id, header, signal, onChange: changed, hasExited }),
      { signal },
    )
      .finally(() => following.get(id) === follower && following.delete(id))
      .then(() => {
        if (!signal.aborted) onEnded?.(id);
      })
      .catch((error: unknown) => {
        onProblem(`Stopped following ${header.app.id}, as it cannot be stored: ${messageOf(error)}`);
      })
      .finally(() => working.delete(done));
    working.add(done);
  }

  /** The same application may be known already: from another address, or from before it went out of reach. */
  function adopt(route: Route, app: App): number {
    if (stopped()) throw new Error('The hub is shutting down.');
    const root = route.connection.url;
    const known = runs.find(app);
    const current = known && following.get(known.id);
    if (current) {
      const secrets = ({ auth, ca, proxy }: Connection): string => JSON.stringify([auth, ca, proxy]);
      const isRenewed =
        current.connection.url === root && secrets(current.connection) !== secrets(route.connection);
      if (!isRenewed && known.header.state !== 'stale') return known.id;
      current.stopping.abort();
    }
    const header: RunHeader = known
      ? { ...known.header, state: 'stale', sourceUrl: root, gaps: [] }
      : newHeader(root, app);
    const id = runs.apply(emptyUpdate(header));
    start(id, route, header);
    onChange(id);
    return id;
  }

  function abandon({ runId, stopping }: Follower): void {
    stopping.abort();
    following.delete(runId);
    const header = runs.get(runId)?.header;
    if (!header) return;
    runs.closeOpenWork(runId, header.observedMs);
    const message =
      "The run's last moments may have been missed: its source was removed while it was being followed.";
    runs.apply(emptyUpdate({ ...header, state: 'ended', gaps: [{ kind: 'missed-end', message }] }));
    onChange(runId);
    onEnded?.(runId);
  }

  async function discover(port: number): Promise<void> {
    const url = `http://127.0.0.1:${port}`;
    const { signal } = closing;
    while (!stopped()) {
      if (![...following.values()].some(({ connection }) => connection.url === url)) {
        // Most ports are closed, and some are other programs'. Neither is worth a word.
        const found = await findDriver({ url }, { timeoutMs: DISCOVERY_TIMEOUT_MS, signal }).catch(
          () => undefined,
        );
        try {
          if (found && !stopped()) adopt({ connection: found.connection }, found.app);
        } catch (error) {
          onProblem(`The driver at ${url} cannot be recorded: ${messageOf(error)}`);
        }
      }
      await sleep(DISCOVERY_INTERVAL_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  setMaxListeners(0, closing.signal);
  for (const { id, header } of runs.list()) {
    if (header.state !== 'ended' && header.sourceUrl) start(id, routeTo(header.sourceUrl), header);
  }
  const discovery = discoverPorts.map(discover);
  const through = (id: number): Follower[] =>
    [...following.values()].filter(({ sourceId }) => sourceId === id);

  return {
    adopt,
    followed: () => [...following.values()],
    noteRunning(sourceId, appIds) {
      for (const follower of through(sourceId)) follower.exited = !appIds.has(follower.appId);
    },
    release(sourceId) {
      through(sourceId).forEach(abandon);
    },
    async close() {
      closing.abort();
      for (const { stopping } of following.values()) stopping.abort();
      await Promise.all([...discovery, ...working]);
    },
  };
}
