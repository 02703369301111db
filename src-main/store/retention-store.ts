import type { NodeSample } from '../model/nodes/node';
import type { Database } from './database';
import { blobOf, NODE_ID } from './node-store';

/** The only writing that takes samples away. */
export interface RetentionStore {
  hasSamplesBefore(timeMs: number): boolean;
  /** The time of a node's oldest sample that has not been through a roll-up. */
  firstUnrolledMs(host: string): number | undefined;
  /** Puts `samples` in place of those after `afterMs` and up to the last of them, in one transaction. */
  replace(host: string, afterMs: number, samples: readonly NodeSample[]): void;
  markRolledUp(host: string, toMs: number): void;
  /** Drops at most `limit` samples after `afterMs` and up to `toMs`, and returns how many. */
  drop(host: string, afterMs: number, toMs: number, limit: number): number;
}

const BETWEEN = `nodeId = ${NODE_ID} AND timeMs > ? AND timeMs <= ?`;

export function createRetentionStore(database: Database): RetentionStore {
  const markRolledUp = (host: string, toMs: number): void => {
    database.run('UPDATE nodes SET rolledUpToMs = ? WHERE host = ?', toMs, host);
  };
  return {
    hasSamplesBefore: (timeMs) =>
      database.all(
        'SELECT 1 FROM nodes WHERE EXISTS (SELECT 1 FROM samples WHERE nodeId = nodes.id AND timeMs < ?) LIMIT 1',
        timeMs,
      ).length > 0,
    firstUnrolledMs: (host) =>
      database.all<{ timeMs: number | null }>(
        'SELECT (SELECT min(timeMs) FROM samples WHERE nodeId = nodes.id AND timeMs > rolledUpToMs) AS timeMs FROM nodes WHERE host = ?',
        host,
      )[0]?.timeMs ?? undefined,
    replace(host, afterMs, samples) {
      const toMs = samples.at(-1)?.timeMs ?? afterMs;
      database.transaction(() => {
        database.run(`DELETE FROM samples WHERE ${BETWEEN}`, host, afterMs, toMs);
        for (const sample of samples)
          database.run(
            `INSERT INTO samples VALUES (${NODE_ID}, ?, ?, ?)`,
            host,
            sample.timeMs,
            sample.intervalMs,
            blobOf(sample),
          );
        markRolledUp(host, toMs);
      });
    },
    markRolledUp,
    drop(host, afterMs, toMs, limit) {
      const found = database.all<{ timeMs: number }>(
        `SELECT timeMs FROM samples WHERE ${BETWEEN} ORDER BY timeMs LIMIT ?`,
        host,
        afterMs,
        toMs,
        limit,
      );
      const last = found.at(-1);
      if (last) database.run(`DELETE FROM samples WHERE ${BETWEEN}`, host, afterMs, last.timeMs);
      return found.length;
    },
  };
}
