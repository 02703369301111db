import { redactSettings } from '../../../model/run/redaction';
import { emptyUpdate, type App, type Gap, type RunHeader, type RunUpdate } from '../../../model/run/run';
import type { SparkSettings } from '../../../model/run/spark-settings';
import { taskLastSeenAt, type Task } from '../../../model/run/task';
import { executorIdOf, trackExecutors } from './executor-tracker';
import type { Json } from './layout';
import type { Event } from './line';
import { SCHEMAS, type Events, type Handlers } from './schemas';
import { trackSql } from './sql-tracker';
import { trackStorage } from './storage-tracker';
import { reasonOf, taskOf } from './task-event';
import type { LogContext, Tracker } from './tracker';
import { trackWork } from './work-tracker';

/** Turns one log's events into updates of a run. It holds on to no task that has ended. */
export interface RunBuilder {
  /** `foreign` is the start of another application, where this one's log is over. */
  add(event: Event): 'added' | 'malformed' | 'foreign';
  /** How many tasks have ended since the last update. */
  waitingTasks(): number;
  hasStart(): boolean;
  hasTasks(): boolean;
  hasEnd(): boolean;
  /** Undefined until an event has given a time. From the first update on it does not change. */
  app(): App | undefined;
  settings(): SparkSettings;
  /** The application's end, or else the latest time in the log. */
  observedMs(): number;
  /** What has changed. A header that says `ended` also closes whatever is still running. */
  take(header: RunHeader): RunUpdate;
  gaps(): Gap[];
}

export function isWanted(kind: string): boolean {
  return kind === 'TaskStart' || kind === 'TaskEnd' || Object.hasOwn(SCHEMAS, kind);
}

/** `fallback` is what the log's name tells, for a log whose start is missing or too old to hold it. */
export function createRunBuilder(fallback: Pick<App, 'id' | 'sparkVersion'>): RunBuilder {
  const log: LogContext = {
    settings: {},
    firstMs: Infinity,
    lastMs: 0,
    saw(timeMs) {
      if (timeMs !== undefined && timeMs < log.firstMs) log.firstMs = timeMs;
      if (timeMs !== undefined && timeMs > log.lastMs) log.lastMs = timeMs;
      return timeMs;
    },
  };
  const work = trackWork(log);
  const trackers: Tracker[] = [work, trackExecutors(log), trackSql(log), trackStorage()];
  const running = new Map<number, Task>();
  let ended: Task[] = [];
  let start: Events['ApplicationStart'] | undefined;
  let end: Events['ApplicationEnd'] | undefined;
  let fixedApp: App | undefined;
  let sparkVersion: string | undefined;
  let settingsChanged = false;
  let hasTasks = false;

  const noteVersion = (event: Events['LogStart']): void => void (sparkVersion ??= event['Spark Version']);
  const own: Handlers = {
    LogStart: noteVersion,
    DBCEventLoggingListenerMetadata: noteVersion,
    ApplicationStart(event) {
      start = event;
      log.saw(event.Timestamp);
    },
    ApplicationEnd(event) {
      end ??= { Timestamp: log.saw(event.Timestamp) };
    },
    EnvironmentUpdate({ 'Spark Properties': properties }) {
      log.settings = redactSettings(Object.entries(properties).map(([key, value]) => [key, String(value)]));
      settingsChanged = true;
    },
  };
  const handlers = [own, ...trackers.map(({ on }) => on)];

  function addTask(json: Json, hasEnded: boolean): boolean {
    const reason = hasEnded ? reasonOf(json) : undefined;
    const task = hasEnded && !reason ? undefined : taskOf(json, reason);
    if (!task) return false;
    task.executorId = executorIdOf(task.executorId);
    log.saw(task.launchMs);
    hasTasks = true;
    if (!reason) {
      running.set(task.taskId, task);
      for (const tracker of trackers) tracker.taskStarted?.(task);
      return true;
    }
    log.saw(task.launchMs + (task.durationMs ?? 0));
    for (const tracker of trackers) tracker.taskEnded?.(task, reason.Reason as string, json);
    // A task whose output was lost ends a second time, without the metrics of the first.
    if (running.delete(task.taskId) || reason.Reason !== 'Resubmitted') ended.push(task);
    return true;
  }

  function app(): App | undefined {
    const startMs = start?.Timestamp ?? log.firstMs;
    if (fixedApp || startMs === Infinity) return fixedApp;
    return {
      id: start?.['App ID'] ?? log.settings['spark.app.id'] ?? fallback.id,
      attemptId: start?.['App Attempt ID'],
      name: start?.['App Name'] ?? log.settings['spark.app.name'] ?? fallback.id,
      sparkVersion: sparkVersion ?? fallback.sparkVersion,
      user: start?.User,
      startMs,
    };
  }

  return {
    add({ kind, json }) {
      if (!json || !isWanted(kind)) return 'added';
      if (kind === 'TaskEnd' || kind === 'TaskStart')
        return addTask(json, kind === 'TaskEnd') ? 'added' : 'malformed';
      const event = SCHEMAS[kind as keyof Events].safeParse(json).data;
      if (!event) return 'malformed';
      if (kind === 'ApplicationStart' && start) return 'foreign';
      // What follows the start of a second log is not this application's, though its own start is yet to come.
      if (kind === 'LogStart' && end) return 'foreign';
      for (const on of handlers) on[kind as keyof Events]?.(event as never);
      return 'added';
    },
    waitingTasks: () => ended.length,
    hasStart: () => start !== undefined,
    hasTasks: () => hasTasks,
    hasEnd: () => end !== undefined,
    app,
    settings: () => log.settings,
    observedMs() {
      const startMs = app()?.startMs ?? 0;
      const endMs = end?.Timestamp ?? 0;
      return endMs >= startMs ? endMs : Math.max(startMs, log.lastMs);
    },
    take(header) {
      fixedApp = header.app;
      const closedAtMs = header.state === 'ended' ? header.observedMs : undefined;
      const update = {
        ...emptyUpdate(header),
        tasks: ended,
        settings: settingsChanged ? log.settings : undefined,
      };
      [ended, settingsChanged] = [[], false];
      for (const tracker of trackers) tracker.flush(update, closedAtMs);
      if (header.state === 'loading') return update;
      for (const task of running.values()) {
        // A task whose end is missing must not seem to outlast its stage by hours.
        const lastSeenMs = work.stageEndMs(task) ?? closedAtMs;
        update.tasks.push(lastSeenMs === undefined ? task : taskLastSeenAt(task, lastSeenMs));
      }
      return update;
    },
    gaps: () => trackers.flatMap((tracker) => tracker.gaps?.() ?? []),
  };
}
