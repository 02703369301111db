import type {
  CoreReading,
  Inventory,
  NodeRecord,
  NodeSample,
  Reading,
  SampleBatch,
} from '../model/nodes/node';
import { packReading, unpackReading, type Section } from '../model/nodes/packed-reading';
import { ValueReader } from '../model/nodes/packed-values';
import type { Database } from './database';

export interface NodeStore {
  /** Earlier inventories stay, so that a past run is judged by the machine as it then was. */
  saveNode(node: NodeRecord, timeMs: number): void;
  /** Every node with the inventory in force at `atMs`, or its first if it came later. */
  list(atMs?: number): NodeRecord[];
  storedSeq(sessionId: string): number;
  /** One transaction for all. A sample is passed over if its session has stored it, or another has covered its time. */
  append(batches: readonly SampleBatch[]): void;
  /** Samples after `afterMs` and up to `toMs`, oldest first. */
  samples(
    host: string,
    range: { afterMs: number; toMs: number; limit: number; without?: readonly Section[] },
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
  reading: ArrayBuffer;
}

/** What appending to a node needs to know. Only the hub's own connection appends, so it is read once. */
interface Tail {
  id: number;
  lastMs: number | null;
  /** Of the last sample. */
  sessionId: string | null;
  /** The last batch's session, and how far that has got. */
  stored?: { sessionId: string; seq: number };
  /** Of the last sample, whose sightings are stored already. */
  processes?: Reading['processes'];
}

export const NODE_ID = '(SELECT id FROM nodes WHERE host = ?)';

function toSample({ timeMs, intervalMs, reading }: SampleRow, without?: readonly Section[]): NodeSample {
  return Object.assign(
    { timeMs, intervalMs },
    unpackReading(new ValueReader(new Uint8Array(reading)), without),
  );
}

export function blobOf(reading: Reading): Buffer {
  return Buffer.from(packReading(reading).buffer);
}

/** The step from schema 2, which kept readings as JSON. */
export function packStoredSamples(database: Database): void {
  type Row = Omit<SampleRow, 'reading'> & {
    id: number;
    nodeId: number;
    reading: string;
    cores: string | null;
  };
  for (let afterId = 0, more = true; more;) {
    const rows = database.all<Row>(
      'SELECT rowid AS id, * FROM textSamples WHERE rowid > ? ORDER BY rowid LIMIT 1000',
      afterId,
    );
    more = rows.length > 0;
    for (const { id, nodeId, timeMs, intervalMs, reading, cores } of rows) {
      const whole = {
        ...(JSON.parse(reading) as Reading),
        cores: cores ? (JSON.parse(cores) as CoreReading[]) : undefined,
      };
      database.run('INSERT INTO samples VALUES (?, ?, ?, ?)', nodeId, timeMs, intervalMs, blobOf(whole));
      afterId = id;
    }
  }
}

export function createNodeStore(database: Database): NodeStore {
  const storedSeq = (sessionId: string): number =>
    database.all<{ storedSeq: number }>('SELECT storedSeq FROM agentSessions WHERE id = ?', sessionId)[0]
      ?.storedSeq ?? 0;

  const tails = new Map<string, Tail>();

  function tailOf(host: string): Tail {
    const tail =
      tails.get(host) ??
      database.all<Tail>(
        'SELECT id, sessionId, (SELECT max(timeMs) FROM samples WHERE nodeId = nodes.id) AS lastMs FROM nodes WHERE host = ?',
        host,
      )[0];
    if (!tail) throw new Error(`Samples came for ${host} before its inventory.`);
    tails.set(host, tail);
    return tail;
  }

  function saveSightings(tail: Tail, { processes = [] }: Reading): void {
    const earlier = tail.processes ?? [];
    tail.processes = processes;
    for (const { appId, executorId } of processes) {
      if (appId && executorId && !earlier.some((one) => one.executorId === executorId && one.appId === appId))
        database.run('INSERT OR IGNORE INTO executorSightings VALUES (?, ?, ?)', appId, executorId, tail.id);
    }
  }

  function appendBatch({ host, sessionId, receivedMs, samples }: SampleBatch): void {
    const tail = tailOf(host);
    let lastSeq = tail.stored?.sessionId === sessionId ? tail.stored.seq : storedSeq(sessionId);
    for (const sample of samples) {
      if (sample.seq <= lastSeq) continue;
      lastSeq = sample.seq;
      const lastMs = tail.lastMs ?? -Infinity;
      if (tail.sessionId !== sessionId) {
        // A second agent on a machine brings the time in which it waited for the first one to go.
        if (tail.sessionId !== null && lastMs <= receivedMs && sample.timeMs - sample.intervalMs / 2 < lastMs)
          continue;
        database.run('UPDATE nodes SET sessionId = ? WHERE id = ?', sessionId, tail.id);
        tail.sessionId = sessionId;
      }
      // Readers resume from the last time they saw, so time must rise even if the hub's clock steps back.
      tail.lastMs = Math.max(sample.timeMs, lastMs + 1);
      database.run(
        'INSERT INTO samples VALUES (?, ?, ?, ?)',
        tail.id,
        tail.lastMs,
        sample.intervalMs,
        sample.packed ? Buffer.from(sample.packed) : blobOf(sample),
      );
      saveSightings(tail, sample);
    }
    tail.stored = { sessionId, seq: lastSeq };
    database.run(
      'INSERT INTO agentSessions VALUES (?, ?) ON CONFLICT DO UPDATE SET storedSeq = excluded.storedSeq',
      sessionId,
      lastSeq,
    );
  }

  const lastInventory = (host: string): string | undefined =>
    database.all<{ json: string }>(
      `SELECT json FROM inventories WHERE nodeId = ${NODE_ID} ORDER BY timeMs DESC LIMIT 1`,
      host,
    )[0]?.json;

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
        if (lastInventory(host) !== json)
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
      try {
        database.transaction(() => {
          batches.forEach(appendBatch);
        });
      } catch (error) {
        tails.clear();
        throw error;
      }
    },
    samples: (host, { afterMs, toMs, limit, without }) =>
      database
        .all<SampleRow>(
          `SELECT timeMs, intervalMs, reading FROM samples
           WHERE nodeId = ${NODE_ID} AND timeMs > ? AND timeMs <= ? ORDER BY timeMs LIMIT ?`,
          host,
          afterMs,
          toMs,
          limit,
        )
        .map((row) => toSample(row, without)),
    latestSample: (host) =>
      database
        .all<SampleRow>(`SELECT * FROM samples WHERE nodeId = ${NODE_ID} ORDER BY timeMs DESC LIMIT 1`, host)
        .map((row) => toSample(row))[0],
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
