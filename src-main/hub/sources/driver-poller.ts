import type { SparkApi } from '../../sources/spark-rest/api';
import { findApp } from '../../sources/spark-rest/driver/driver-reader';
import { FinishedError, troubleOf } from '../../sources/spark-rest/http/spark-error';
import type { RunStore } from '../../store/run-store';
import type { RunWatch } from './run-watch';
import { POLL_MS, type SourcePoller } from './source-poller';

export interface DriverPollerParts {
  sourceId: number;
  api: SparkApi;
  watch: RunWatch;
  runs: RunStore;
  /** The run that the driver is already known to be. */
  runId?: number;
}

/** Watches a driver's address, and follows whichever application is there. */
export function createDriverPoller({ sourceId, api, watch, runs, runId }: DriverPollerParts): SourcePoller {
  let idle = false;
  const followedId = (): number | undefined =>
    watch.followed().find((run) => run.runId === runId || run.sourceId === sourceId)?.runId;

  return {
    async poll() {
      if (followedId() !== undefined) return POLL_MS;
      try {
        runId = watch.adopt({ connection: api.connection, sourceId }, await findApp(api));
        idle = false;
        return POLL_MS;
      } catch (error) {
        idle = troubleOf(error) === 'gone' || troubleOf(error) === 'starting';
        if (!idle) throw error;
        return error instanceof FinishedError ? Infinity : POLL_MS;
      }
    },
    describe() {
      const id = followedId();
      const header = id === undefined ? undefined : runs.get(id)?.header;
      if (id === undefined || !header) return idle ? { state: 'idle', answeredMs: undefined } : {};
      const problem = header.gaps.find(({ kind }) => kind === 'stale')?.message;
      const answeredMs = header.observedMs + header.clockOffsetMs;
      return { state: problem ? 'stale' : 'connected', problem, answeredMs, runIds: [id] };
    },
  };
}
