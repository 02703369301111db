import { messageOf } from '../../model/base/errors';
import { troubleOf } from '../../sources/spark-rest/http/spark-error';
import { listApplications, searchApplications } from '../../sources/spark-rest/services/applications';
import type { Source } from '../../sources/spark-rest/services/identify';
import type { ListedApplication } from '../../sources/spark-rest/services/types';
import type { ApplicationList } from './api-types';
import { retryMs } from './source-poller';

const FRESH_FOR_MS = 3000;
/** Past this, a viewer is better served by the list from before. */
const WAIT_MS = 1500;

export type ListReader = (search: string, limit: number) => Promise<ApplicationList>;

/** Keeps a source's last list, so that typing a search costs the server nothing and an outage loses nothing. */
export function createListReader(source: Source, signal: AbortSignal): ListReader {
  let last: { rows: ListedApplication[]; listedMs: number } | undefined;
  let failure: { error: unknown; count: number } | undefined;
  let refreshing: Promise<void> | undefined;
  let freshUntilMs = 0;

  async function refresh(): Promise<void> {
    const beganMs = performance.now();
    try {
      last = { rows: await listApplications(source, { signal }), listedMs: Date.now() };
      failure = undefined;
    } catch (error) {
      failure = { error, count: (failure?.count ?? 0) + 1 };
    }
    // A long list is costly at both ends, so it is read a tenth of the time at most.
    const readingRestMs = failure ? 0 : 10 * (performance.now() - beganMs);
    const deniedRestMs =
      failure && troubleOf(failure.error) === 'denied' ? retryMs(failure.error, failure.count) : 0;
    const restMs = Math.max(FRESH_FOR_MS, readingRestMs, deniedRestMs);
    [refreshing, freshUntilMs] = [undefined, performance.now() + restMs];
  }

  return async (search, limit) => {
    if (!refreshing && performance.now() >= freshUntilMs) {
      refreshing = refresh();
      await Promise.race([refreshing, new Promise((resolve) => setTimeout(resolve, WAIT_MS).unref())]);
    }
    if (!last) await refreshing;
    if (!last) throw failure?.error;
    const matches = searchApplications(last.rows, search);
    return {
      applications: matches.slice(0, limit),
      matching: matches.length,
      total: last.rows.length,
      listedMs: last.listedMs,
      stale: failure && messageOf(failure.error),
    };
  };
}
