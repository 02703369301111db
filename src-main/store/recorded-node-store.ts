import type { NodeSample, RecordedNode } from '../model/nodes/node';
import type { Database } from './database';
import type { NodeStore } from './node-store';

/** The node data that came with a recording, or from Prometheus. It belongs to its run, and never mixes with this hub's own nodes. */
export interface RecordedNodeStore {
  saveNode(runId: number, node: RecordedNode): void;
  saveSamples(runId: number, host: string, samples: readonly NodeSample[]): void;
  list(runId: number): RecordedNode[];
  lastSampleMs(runId: number, host: string): number | undefined;
  samplesOf(runId: number): Pick<NodeStore, 'samples'>;
}

export function createRecordedNodeStore(database: Database): RecordedNodeStore {
  return {
    saveNode(runId, node) {
      database.run(
        'INSERT OR REPLACE INTO recordedNodes VALUES (?, ?, ?)',
        runId,
        node.inventory.host,
        JSON.stringify(node),
      );
    },
    saveSamples(runId, host, samples) {
      database.transaction(() => {
        for (const sample of samples) {
          database.run(
            'INSERT OR REPLACE INTO recordedSamples VALUES (?, ?, ?, ?)',
            runId,
            host,
            sample.timeMs,
            JSON.stringify(sample),
          );
        }
      });
    },
    list: (runId) =>
      database
        .all<{ json: string }>('SELECT json FROM recordedNodes WHERE runId = ? ORDER BY host', runId)
        .map(({ json }) => JSON.parse(json) as RecordedNode),
    lastSampleMs: (runId, host) =>
      database.all<{ timeMs: number | null }>(
        'SELECT max(timeMs) AS timeMs FROM recordedSamples WHERE runId = ? AND host = ?',
        runId,
        host,
      )[0]?.timeMs ?? undefined,
    samplesOf: (runId) => ({
      samples: (host, { afterMs, toMs, limit }) =>
        database
          .all<{ json: string }>(
            'SELECT json FROM recordedSamples WHERE runId = ? AND host = ? AND timeMs > ? AND timeMs <= ? ORDER BY timeMs LIMIT ?',
            runId,
            host,
            afterMs,
            toMs,
            limit,
          )
          .map(({ json }) => JSON.parse(json) as NodeSample),
    }),
  };
}
