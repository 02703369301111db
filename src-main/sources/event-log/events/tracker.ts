import type { Gap, RunUpdate } from '../../../model/run/run';
import type { SparkSettings } from '../../../model/run/spark-settings';
import type { Task } from '../../../model/run/task';
import type { Json } from './layout';
import type { Handlers } from './schemas';

/** What the trackers of one log share. */
export interface LogContext {
  settings: SparkSettings;
  /** The earliest and latest times seen so far. */
  firstMs: number;
  lastMs: number;
  /** Notes a time, and returns it. */
  saw(timeMs: number | undefined): number | undefined;
}

/** Follows one subject, such as executors, through a log's events. */
export interface Tracker {
  on: Handlers;
  taskStarted?(task: Task): void;
  taskEnded?(task: Task, reason: string, event: Json): void;
  /** Adds what has changed since the last call. With `closedAtMs`, also what is open, as last seen then. */
  flush(update: RunUpdate, closedAtMs?: number): void;
  gaps?(): Gap[];
}

/** A map that remembers which of its values have been touched. */
export interface Changes<Key, Value> {
  all: ReadonlyMap<Key, Value>;
  /** The value, if there is one, which the caller may change. */
  edit(key: Key): Value | undefined;
  put(key: Key, value: Value): Value;
  /** What was touched since the last call, with any others that pass `also`. */
  take(also?: (value: Value) => boolean): Value[];
}

export function createChanges<Key, Value>(): Changes<Key, Value> {
  const all = new Map<Key, Value>();
  const touched = new Set<Value>();
  return {
    all,
    edit(key) {
      const value = all.get(key);
      if (value !== undefined) touched.add(value);
      return value;
    },
    put(key, value) {
      const replaced = all.get(key);
      if (replaced !== undefined) touched.delete(replaced);
      all.set(key, value);
      touched.add(value);
      return value;
    },
    take(also) {
      if (also) for (const value of all.values()) if (also(value)) touched.add(value);
      const taken = [...touched];
      touched.clear();
      return taken;
    },
  };
}
