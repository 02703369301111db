import { InputError, messageOf } from '../model/base/errors';
import { openDatabase, type Database } from './database';
import { createNodeStore, type NodeStore } from './node-store';
import { createRecordedNodeStore, type RecordedNodeStore } from './recorded-node-store';
import { createRetentionStore, type RetentionStore } from './retention-store';
import { createRunStore, type RunStore } from './run-store';
import { checkedVersion, migrate, SCHEMA_VERSION } from './schema';

export const IN_MEMORY = ':memory:';
/** A long read makes the write-ahead log grow, and it shrinks back to this. */
const LOG_BYTES = 64 * 1024 * 1024;

export interface Store {
  nodes: NodeStore;
  runs: RunStore;
  recordedNodes: RecordedNodeStore;
  retention: RetentionStore;
  close(): void;
}

function prepare(database: Database, path: string, access: 'read' | 'write'): void {
  database.script('PRAGMA busy_timeout = 5000');
  const version = checkedVersion(database, path);
  if (access === 'write') {
    // With a write-ahead log, readers never hold up ingest, and a commit survives the process being killed.
    database.script('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON');
    database.script(`PRAGMA journal_size_limit = ${LOG_BYTES}`);
    migrate(database, version);
  } else if (version < SCHEMA_VERSION) {
    throw new InputError(
      `${path} has schema ${version}. Start Stokehold once to bring it up to ${SCHEMA_VERSION}.`,
    );
  } else {
    database.script('PRAGMA query_only = ON');
  }
}

export function openStore(path: string, access: 'read' | 'write'): Store {
  let database: Database | undefined;
  try {
    database = openDatabase(path);
    prepare(database, path, access);
  } catch (error) {
    database?.close();
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${path} cannot be opened: ${messageOf(error)}. Move it away, or choose another folder with --data-dir.`,
    );
  }
  return {
    nodes: createNodeStore(database),
    runs: createRunStore(database),
    recordedNodes: createRecordedNodeStore(database),
    retention: createRetentionStore(database),
    close: database.close.bind(database),
  };
}
