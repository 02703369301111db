import type { CoreReading, Inventory, NodeRecord, NodeSample, Reading, SampleBatch } from '../model/node';
import type { Database } from './database';

export interface NodeStore {
  /** Earlier inventories stay, so that a past run is judged by the machine as it then was. */
  saveNode(node: NodeRecord, timeMs: number): void;
  /** Every node with the inventory in force at `atMs`, or its first if it came later. */
  list(atMs?: number): NodeRecord[];
  storedSeq(sessionId: string): number;
  /** One transaction for all. A sample that its session has already stored is passed over. */
  append(batches: readonly SampleBatch[]): void;
  /** Samples after `afterMs` and up to `toMs`, oldest first. */
  samples(
    host: string,
    range: { afterMs: number; toMs: number; limit: number; withCores?: boolean },
  ): NodeSample[];
  latestSample(host: string): NodeSample | undefined;
  /** Which nodes saw which of an application's executor processes. */
  sightings(appId: string): { executorId: string; host: string }[];
  hostMap(): Map<string, string>;
  mapHost(sparkHost: string, host: string | null): void;
}

interface SampleRow {
  timeMs: number;
  intervalMs: number;
  reading: string;
  cores: string | null;
}

const NODE_ID = '(SELECT id FROM nodes WHERE host = ?)';

function toSample({ timeMs, intervalMs, reading, cores }: SampleRow): NodeSample {
  const sample: NodeSample = { timeMs, intervalMs, ...(JSON.parse(reading) as Reading) };
  if (cores) sample.cores = JSON.parse(cores) as CoreReading[];
  return sample;
}

export function createNodeStore(database: Database): NodeStore {
  const storedSeq = (sessionId: string): number =>
    database.all<{ storedSeq: number }>('SELECT storedSeq FROM agentSessions WHERE id = ?', sessionId)[0]
      ?.storedSeq ?? 0;

  function appendBatch({ host, sessionId, samples }: SampleBatch): void {
    const [node] = database.all<{ id: number; lastMs: number | null }>(
      'SELECT id, (SELECT max(timeMs) FROM samples WHERE nodeId = nodes.id) AS lastMs FROM nodes WHERE host = ?',
      host,
    );
    if (!node) throw new Error(`Samples came for ${host} before its inventory.`);
    let lastSeq = storedSeq(sessionId);
    let lastMs = node.lastMs ?? -Infinity;
    for (const { seq, timeMs, intervalMs, cores, ...reading } of samples) {
      if (seq <= lastSeq) continue;
      lastSeq = seq;
      // Readers resume from the last time they saw, so time must rise even if the hub's clock steps back.
      lastMs = Math.max(timeMs, lastMs + 1);
      const row = [node.id, lastMs, intervalMs, JSON.stringify(reading), cores && JSON.stringify(cores)];
      database.run('INSERT INTO samples VALUES (?, ?, ?, ?, ?)', ...row);
      for (const { appId, executorId } of reading.processes ?? []) {
        if (appId && executorId)
          database.run(
            'INSERT OR IGNORE INTO executorSightings VALUES (?, ?, ?)',
            appId,
            executorId,
            node.id,
          );
      }
    }
    database.run('INSERT OR REPLACE INTO agentSessions VALUES (?, ?)', sessionId, lastSeq);
  }

  return {
    saveNode({ inventory, local }, timeMs) {
      const { host } = inventory;
      const json = JSON.stringify(inventory);
      database.transaction(() => {
        database.run(
          'INSERT INTO nodes (host, local) VALUES (?, ?) ON CONFLICT DO UPDATE SET local = excluded.local',
          host,
          Number(local),
        );
        const [last] = database.all<{ json: string }>(
          `SELECT json FROM inventories WHERE nodeId = ${NODE_ID} ORDER BY timeMs DESC LIMIT 1`,
          host,
        );
        if (last?.json !== json)
          database.run(`INSERT OR REPLACE INTO inventories VALUES (${NODE_ID}, ?, ?)`, host, timeMs, json);
      });
    },
    list: (atMs = Number.MAX_SAFE_INTEGER) =>
      database
        .all<{ local: number; json: string }>(
          `SELECT local, coalesce(
             (SELECT json FROM inventories WHERE nodeId = nodes.id AND timeMs <= ? ORDER BY timeMs DESC LIMIT 1),
             (SELECT json FROM inventories WHERE nodeId = nodes.id ORDER BY timeMs LIMIT 1)) AS json
           FROM nodes ORDER BY host`,
          atMs,
        )
        .map(({ local, json }) => ({ inventory: JSON.parse(json) as Inventory, local: local === 1 })),
    storedSeq,
    append(batches) {
      database.transaction(() => {
        batches.forEach(appendBatch);
      });
    },
    samples: (host, { afterMs, toMs, limit, withCores }) =>
      database
        .all<SampleRow>(
          `SELECT timeMs, intervalMs, reading, ${withCores ? 'cores' : 'NULL AS cores'} FROM samples
           WHERE nodeId = ${NODE_ID} AND timeMs > ? AND timeMs <= ? ORDER BY timeMs LIMIT ?`,
          host,
          afterMs,
          toMs,
          limit,
        )
        .map(toSample),
    latestSample: (host) =>
      database
        .all<SampleRow>(`SELECT * FROM samples WHERE nodeId = ${NODE_ID} ORDER BY timeMs DESC LIMIT 1`, host)
        .map(toSample)[0],
    sightings: (appId) =>
      database.all(
        'SELECT executorId, host FROM executorSightings JOIN nodes ON nodes.id = nodeId WHERE appId = ?',
        appId,
      ),
    hostMap: () =>
      new Map(
        database
          .all<{ sparkHost: string; host: string }>('SELECT * FROM hostMap')
          .map((row) => [row.sparkHost, row.host]),
      ),
    mapHost(sparkHost, host) {
      if (host === null) database.run('DELETE FROM hostMap WHERE sparkHost = ?', sparkHost);
      else database.run('INSERT OR REPLACE INTO hostMap VALUES (?, ?)', sparkHost, host);
    },
  };
}
