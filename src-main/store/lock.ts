import { codeOf } from '../model/base/errors';
import { openDatabase } from './database';

/**
 * Takes SQLite's file lock on `path`, which the system releases however the process ends.
 * Returns a function that gives it up, or undefined when another holds it.
 */
export function tryLock(path: string): (() => void) | undefined {
  const database = openDatabase(path);
  try {
    database.script('PRAGMA busy_timeout = 0; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    database.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
  return () => {
    database.script('ROLLBACK');
    database.close();
  };
}
