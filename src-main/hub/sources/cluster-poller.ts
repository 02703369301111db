import { messageOf } from '../../model/base/errors';
import type { SparkApi } from '../../sources/spark-rest/api';
import { troubleOf } from '../../sources/spark-rest/http/spark-error';
import { CLUSTERS, locateDriver } from '../../sources/spark-rest/services/drivers';
import type { RunWatch } from './run-watch';
import type { SavedSources } from './saved-sources';
import { POLL_MS, retryMs, type SourcePoller } from './source-poller';

/** Each followed driver is read every second, and a shared cluster may run hundreds. */
export const MOST_FOLLOWED = 32;
const LOCATE_TIMEOUT_MS = 10_000;

export interface ClusterPollerParts {
  sourceId: number;
  kind: keyof typeof CLUSTERS;
  api: SparkApi;
  watch: RunWatch;
  saved: SavedSources;
  signal: AbortSignal;
}

interface Running {
  runId?: number;
  locating?: boolean;
  failures: number;
  retryAtMs: number;
  problem?: string;
}

/** Lists a master's or ResourceManager's running applications, and follows each as it starts, newest first. */
export function createClusterPoller({
  sourceId,
  kind,
  api,
  watch,
  saved,
  signal,
}: ClusterPollerParts): SourcePoller {
  const running = new Map<string, Running>();
  const isFollowed = ({ runId }: Running): boolean => watch.followed().some((run) => run.runId === runId);
  const notFollowed = (): [string, Running][] => [...running].filter(([, app]) => !isFollowed(app));

  function appOf(appId: string): Running {
    const app = running.get(appId) ?? { failures: 0, retryAtMs: 0 };
    running.set(appId, app);
    return app;
  }

  async function follow(appId: string): Promise<number> {
    const { connection, app } = await locateDriver(kind, api, appId, {
      timeoutMs: LOCATE_TIMEOUT_MS,
      signal,
    });
    signal.throwIfAborted();
    const others = watch
      .followed()
      .filter((run) => run.sourceId === sourceId && run.connection.url !== connection.url);
    saved.saveDrivers(sourceId, [...others.map((run) => run.connection), connection]);
    const runId = watch.adopt({ connection, sourceId }, app);
    Object.assign(appOf(appId), { runId, failures: 0, problem: undefined });
    return runId;
  }

  async function tryToFollow(appId: string, app: Running): Promise<void> {
    app.locating = true;
    try {
      await follow(appId);
    } catch (error) {
      if (troubleOf(error) !== 'starting') {
        app.retryAtMs = performance.now() + retryMs(error, ++app.failures);
        // A driver is listed a little before its UI opens, and a little after it closes.
        if (app.failures > 1 || troubleOf(error) === 'denied') app.problem = messageOf(error);
      }
    }
    app.locating = false;
  }

  return {
    async poll() {
      const listed = (await CLUSTERS[kind].list(api, 'active')).filter(({ state }) => state === 'running');
      const ids = new Set(listed.sort((a, b) => b.startMs - a.startMs).map(({ appId }) => appId));
      watch.noteRunning(sourceId, ids);
      for (const appId of running.keys()) if (!ids.has(appId)) running.delete(appId);
      // Discovery may have found it, or its driver may have been added with credentials of its own.
      for (const run of watch.followed())
        if (run.sourceId !== sourceId && ids.has(run.appId)) appOf(run.appId).runId = run.runId;
      const apps = Array.from(ids, (appId) => ({ appId, app: appOf(appId) }));
      const free = apps.filter(({ app }) => !app.locating && !isFollowed(app));
      const room = Math.max(0, MOST_FOLLOWED - (apps.length - free.length));
      // One driver that is slow to answer must not hold up the list, nor the others.
      for (const { appId, app } of free
        .filter(({ app }) => app.retryAtMs <= performance.now())
        .slice(0, room))
        void tryToFollow(appId, app);
      return POLL_MS;
    },
    describe() {
      const others = notFollowed();
      const isFull = running.size - others.length >= MOST_FOLLOWED;
      const full = `Only ${MOST_FOLLOWED} applications of a cluster are followed unasked. Follow this one from its list.`;
      return {
        runIds: [...running.values()].filter(isFollowed).flatMap(({ runId }) => runId ?? []),
        unfollowed: others.flatMap(([appId, { problem }]) =>
          problem || isFull ? { appId, problem: problem ?? full } : [],
        ),
      };
    },
    follow,
    runOf(appId) {
      const app = running.get(appId);
      return app && isFollowed(app) ? app.runId : undefined;
    },
  };
}
