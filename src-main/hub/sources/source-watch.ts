import { setMaxListeners } from 'node:events';
import { InputError } from '../../model/base/errors';
import { openSparkApi, type SparkApi } from '../../sources/spark-rest/api';
import { allAttemptsResponse } from '../../sources/spark-rest/attempts';
import { checkedConnection, shownUrl, type Connection } from '../../sources/spark-rest/http/connection';
import { listed } from '../../sources/spark-rest/services/cluster';
import { findDriver } from '../../sources/spark-rest/services/drivers';
import { identifySource } from '../../sources/spark-rest/services/identify';
import type { RunStore } from '../../store/run-store';
import type { AddedSource, ApplicationList, SourceView } from './api-types';
import { createListReader, type ListReader } from './application-list';
import { createClusterPoller } from './cluster-poller';
import { createDriverPoller } from './driver-poller';
import type { RunWatch } from './run-watch';
import type { SavedSource, SavedSources } from './saved-sources';
import { keepPolling, type SourcePoller, type SourceStatus } from './source-poller';

const HISTORY_POLL_MS = 15_000;

export interface SourceWatchOptions {
  saved: SavedSources;
  watch: RunWatch;
  runs: RunStore;
  onChange: () => void;
}

/** A method that takes an id throws an InputError if there is no such source. */
export interface SourceWatch {
  /** Finds out what an address is, saves it, and starts to watch it. */
  add(connection: Connection): Promise<AddedSource>;
  list(): SourceView[];
  has(id: number): boolean;

  applications(id: number, search: string, limit: number): Promise<ApplicationList>;
  /** Follows one of a cluster's running applications. Resolves to the run's id. */
  follow(id: number, appId: string): Promise<number>;
  /** Forgets a source with its credentials. Its runs stay. */
  remove(id: number): void;
  close(): void;
}

interface Watched {
  source: SavedSource;
  poller: SourcePoller;
  status: () => SourceStatus;
  readList: ListReader;
  stopping: AbortController;
}

/** An address under a saved source is reached as that source is, unless the user says otherwise. */
function withSavedOptions(given: Connection, sources: SavedSource[]): Connection {
  const path = `${given.url.replace(/[?#].*/, '')}/`;
  const saved = sources
    .map(({ connection }) => connection)
    .filter(({ url }) => path.startsWith(`${url}/`))
    .sort((a, b) => b.url.length - a.url.length)[0];
  if (!saved) return given;
  // Saved credentials never take a new way: whoever names a proxy or a CA could read them there.
  const isSameWay = (given.proxy ?? saved.proxy) === saved.proxy && (given.ca ?? saved.ca) === saved.ca;
  const auth = given.auth ?? (isSameWay ? saved.auth : undefined);
  return { url: given.url, auth, ca: given.ca ?? saved.ca, proxy: given.proxy ?? saved.proxy };
}

function viewOf({ source: { id, kind, connection }, poller, status }: Watched): SourceView {
  return {
    id,
    kind,
    url: connection.url,
    auth: connection.auth?.kind,
    hasCa: connection.ca !== undefined,
    proxy: connection.proxy && shownUrl(new URL(connection.proxy)),
    runIds: [],
    unfollowed: [],
    ...status(),
    ...poller.describe?.(),
  };
}

export function startSourceWatch({ saved, watch, runs, onChange }: SourceWatchOptions): SourceWatch {
  const watched = new Map<number, Watched>();
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);

  function pollerFor(
    { id: sourceId, kind }: SavedSource,
    api: SparkApi,
    signal: AbortSignal,
    runId?: number,
  ): SourcePoller {
    if (kind === 'driver') return createDriverPoller({ sourceId, api, watch, runs, runId });
    if (kind !== 'history') return createClusterPoller({ sourceId, kind, api, watch, saved, signal });
    return {
      async poll() {
        listed(api, await api.get('/applications?limit=1', allAttemptsResponse));
        return HISTORY_POLL_MS;
      },
    };
  }

  function start(source: SavedSource, runId?: number): void {
    watched.get(source.id)?.stopping.abort();
    const stopping = new AbortController();
    const { signal } = stopping;
    setMaxListeners(0, signal);
    const poller = pollerFor(source, openSparkApi(source.connection, { signal }), signal, runId);
    const status = keepPolling(poller, signal, onChange);
    watched.set(source.id, { source, poller, status, stopping, readList: createListReader(source, signal) });
  }

  function known(id: number): Watched {
    const found = watched.get(id);
    if (found) return found;
    throw new InputError(`There is no source ${id}. It may have been removed.`);
  }

  function follow(id: number, appId: string): Promise<number> {
    const { poller, source } = known(id);
    if (poller.follow) return poller.follow(appId);
    throw new InputError(
      `${source.connection.url} is not a master or a ResourceManager, so it has nothing to follow.`,
    );
  }

  for (const source of saved.list()) start(source);

  return {
    async add(given) {
      const { signal } = closing;
      const identified = await identifySource(withSavedOptions(checkedConnection(given), saved.list()), {
        signal,
      });
      const { kind, connection, appId, attemptId } = identified;
      const driver = kind === 'driver' ? await findDriver(connection, { signal }) : undefined;
      signal.throwIfAborted();
      const source = saved.save(identified);
      const sourceId = source.id;
      const runId = driver && watch.adopt({ connection, sourceId }, driver.app);
      start(source, runId);
      onChange();
      if (appId === undefined || kind === 'history') return { sourceId, kind, runId, appId, attemptId };
      // The cluster is worth having even if this application has ended; its list then says so.
      return { sourceId, kind, appId, runId: await follow(sourceId, appId).catch(() => undefined) };
    },
    list: () => Array.from(watched.values(), viewOf),
    has: (id) => watched.has(id),

    async applications(id, search, limit) {
      const { readList, poller } = known(id);
      const list = await readList(search, limit);
      return {
        ...list,
        applications: list.applications.map((row) => ({ ...row, runId: poller.runOf?.(row.appId) })),
      };
    },
    follow,
    remove(id) {
      const { stopping } = known(id);
      saved.remove(id);
      stopping.abort();
      watched.delete(id);
      watch.release(id);
      onChange();
    },
    close() {
      closing.abort();
      for (const { stopping } of watched.values()) stopping.abort();
    },
  };
}
