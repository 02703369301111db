import type { Report } from '../../model/diagnosis/report';
import { writesEventLog } from '../../model/run/spark-settings';
import type { Connection } from '../../sources/spark-rest/http/connection';
import type { RunStore } from '../../store/run-store';
import type { SavedSources } from '../sources/saved-sources';
import type { Imports } from './import-client';

/** Each filling of a live run reads its whole log again. */
const LIVE_FILLS_APART_MS = 120_000;
const DROPPED = ['missing-tasks', 'missing-stages', 'missing-jobs'];

export interface GapFiller {
  /** A run that was followed at its driver has ended. Its next report is acted on. */
  ended(runId: number): void;
  reported(runId: number, report: Report): void;
}

/**
 * Decides when a followed run's event log is read into it. One on this machine always is, at the end, and also
 * while the run lacks what Spark has dropped. A History Server's is downloaded only for a run that has gaps.
 */
export function createGapFiller(runs: RunStore, imports: Imports, saved: SavedSources): GapFiller {
  const historyServers = (): Connection[] =>
    saved.list().flatMap(({ kind, connection }) => (kind === 'history' ? connection : []));
  const justEnded = new Set<number>();
  const filledMs = new Map<number, number>();

  return {
    ended: (runId) => justEnded.add(runId),
    reported(runId, { app, gaps }) {
      const lacks = (kinds: string[]): boolean => gaps.some(({ kind }) => kinds.includes(kind));
      const fill = (servers: Connection[]): void => {
        const isLogged = writesEventLog(runs.settings(runId));
        if (isLogged && runs.get(runId)?.header.sourceUrl !== undefined) imports.fill(runId, servers);
      };
      if (app.state === 'ended' && justEnded.delete(runId)) {
        filledMs.delete(runId);
        fill(lacks([...DROPPED, 'missed-end']) ? historyServers() : []);
      } else if (
        app.state === 'live' &&
        lacks(DROPPED) &&
        performance.now() - (filledMs.get(runId) ?? -Infinity) > LIVE_FILLS_APART_MS
      ) {
        filledMs.set(runId, performance.now());
        fill([]);
      }
    },
  };
}
