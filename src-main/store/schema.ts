import { InputError } from '../model/base/errors';
import type { Database } from './database';
import { packStoredSamples } from './node-store';
import { moveTaskRowsToBlocks } from './task-store';

/** "STKH": tells our file from any other SQLite database. */
const APPLICATION_ID = 0x53544b48;

/** Step n takes a database from version n to n + 1. A released step never changes. */
const MIGRATIONS: readonly (string | ((database: Database) => void))[] = [
  `
  CREATE TABLE nodes (
    id INTEGER PRIMARY KEY,
    host TEXT NOT NULL UNIQUE,
    local INTEGER NOT NULL
  );
  CREATE TABLE inventories (
    nodeId INTEGER NOT NULL REFERENCES nodes,
    timeMs INTEGER NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (nodeId, timeMs)
  );
  CREATE TABLE agentSessions (
    id TEXT PRIMARY KEY,
    storedSeq INTEGER NOT NULL
  );
  CREATE TABLE samples (
    nodeId INTEGER NOT NULL REFERENCES nodes,
    timeMs INTEGER NOT NULL,
    intervalMs INTEGER NOT NULL,
    reading TEXT NOT NULL,
    cores TEXT,
    PRIMARY KEY (nodeId, timeMs)
  );
  CREATE TABLE executorSightings (
    appId TEXT NOT NULL,
    executorId TEXT NOT NULL,
    nodeId INTEGER NOT NULL REFERENCES nodes,
    PRIMARY KEY (appId, executorId, nodeId)
  ) WITHOUT ROWID;
  CREATE TABLE hostMap (
    sparkHost TEXT PRIMARY KEY,
    host TEXT NOT NULL
  );
  CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    appId TEXT NOT NULL,
    attemptId TEXT NOT NULL,
    startMs INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    header TEXT NOT NULL,
    settings TEXT,
    verdict TEXT,
    UNIQUE (appId, attemptId, startMs)
  );
  CREATE TABLE entities (
    runId INTEGER NOT NULL REFERENCES runs,
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    revision INTEGER NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (runId, kind, key)
  );
  CREATE INDEX entitiesByRevision ON entities (runId, revision);
  CREATE TABLE tasks (
    runId INTEGER NOT NULL REFERENCES runs,
    taskId INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    stageId INTEGER NOT NULL, stageAttempt INTEGER NOT NULL,
    partitionIndex INTEGER NOT NULL, attempt INTEGER NOT NULL, speculative INTEGER NOT NULL,
    executorId TEXT NOT NULL, host TEXT NOT NULL, status TEXT NOT NULL, locality TEXT, error TEXT,
    launchMs INTEGER NOT NULL, durationMs INTEGER, runMs INTEGER, cpuMs REAL, gcMs INTEGER,
    deserializeMs INTEGER, resultSerializeMs INTEGER, gettingResultMs INTEGER, schedulerDelayMs INTEGER,
    fetchWaitMs INTEGER, shuffleWriteMs REAL,
    inputBytes INTEGER, inputRecords INTEGER, outputBytes INTEGER, outputRecords INTEGER,
    shuffleLocalBytes INTEGER, shuffleRemoteBytes INTEGER, shuffleReadRecords INTEGER,
    shuffleWriteBytes INTEGER, shuffleWriteRecords INTEGER,
    memorySpilledBytes INTEGER, diskSpilledBytes INTEGER, peakExecutionBytes INTEGER, resultBytes INTEGER,
    PRIMARY KEY (runId, taskId)
  ) WITHOUT ROWID;
  CREATE INDEX tasksByRevision ON tasks (runId, revision);
  `,
  (database) => {
    database.script(`
    CREATE TABLE taskBlocks (
      runId INTEGER NOT NULL REFERENCES runs,
      block INTEGER NOT NULL,
      revision INTEGER NOT NULL,
      tasks INTEGER NOT NULL,
      running INTEGER NOT NULL,
      layout TEXT NOT NULL,
      numbers BLOB NOT NULL,
      PRIMARY KEY (runId, block)
    );
    CREATE TABLE recordedNodes (
      runId INTEGER NOT NULL REFERENCES runs,
      host TEXT NOT NULL,
      json TEXT NOT NULL,
      PRIMARY KEY (runId, host)
    );
    CREATE TABLE recordedSamples (
      runId INTEGER NOT NULL REFERENCES runs,
      host TEXT NOT NULL,
      timeMs INTEGER NOT NULL,
      json TEXT NOT NULL,
      PRIMARY KEY (runId, host, timeMs)
    )`);
    moveTaskRowsToBlocks(database);
  },
  (database) => {
    database.script(`
    ALTER TABLE samples RENAME TO textSamples;
    CREATE TABLE samples (
      nodeId INTEGER NOT NULL REFERENCES nodes,
      timeMs INTEGER NOT NULL,
      intervalMs INTEGER NOT NULL,
      reading BLOB NOT NULL,
      PRIMARY KEY (nodeId, timeMs)
    );
    ALTER TABLE nodes ADD COLUMN sessionId TEXT;
    ALTER TABLE nodes ADD COLUMN rolledUpToMs INTEGER NOT NULL DEFAULT 0`);
    packStoredSamples(database);
    database.script('DROP TABLE textSamples');
  },
  `
  ALTER TABLE runs ADD COLUMN title TEXT;
  ALTER TABLE runs ADD COLUMN pinned INTEGER NOT NULL DEFAULT 0;
  `,
];

export const SCHEMA_VERSION = MIGRATIONS.length;

/** The file's schema version. Refuses, without writing, a file that is not ours or is from a later release. */
export function checkedVersion(database: Database, path: string): number {
  const [file] = database.all<{ version: number; application: number; tables: number }>(
    `SELECT user_version AS version, application_id AS application, (SELECT count(*) FROM sqlite_schema) AS tables
     FROM pragma_user_version, pragma_application_id`,
  );
  if (!file || (file.application !== APPLICATION_ID && file.tables > 0)) {
    throw new InputError(
      `${path} is a database of some other program. Choose another folder with --data-dir.`,
    );
  }
  if (file.version > SCHEMA_VERSION) {
    throw new InputError(
      `${path} was written by a newer Stokehold (schema ${file.version}; this one reads up to ${SCHEMA_VERSION}). ` +
        'Upgrade, or choose another folder with --data-dir.',
    );
  }
  return file.version;
}

export function migrate(database: Database, fromVersion: number, toVersion = SCHEMA_VERSION): void {
  for (const [version, step] of MIGRATIONS.slice(0, toVersion).entries()) {
    if (version < fromVersion) continue;
    database.transaction(() => {
      if (typeof step === 'string') database.script(step);
      else step(database);
      database.script(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${version + 1}`);
    });
  }
}
