import { setTimeout as sleep } from 'node:timers/promises';
import { emptyUpdate, type App, type RunUpdate } from '../../model/run/run';
import { hasEnded, type Status } from '../../model/run/task';
import type { EventLog } from '../../sources/event-log/files/pieces';
import { survey, type Given } from '../../sources/event-log/files/survey';
import { localLogPaths } from '../../sources/event-log/local-log';
import { peekApp, readLog } from '../../sources/event-log/read-log';
import { tidyRun, type ImportTarget } from './tidy-run';

/** A driver closes its UI a moment before it finishes its log. */
const FINISHING = { looks: 10, pauseMs: 300 };

/** A log lags behind its driver, so what it shows as running may be long over. */
function endedPart({ header, jobs, stages, sql, executors, tasks }: RunUpdate): RunUpdate {
  const isOver = ({ status }: { status: Status | 'pending' | 'skipped' }): boolean =>
    status === 'skipped' || (status !== 'pending' && hasEnded(status));
  return {
    ...emptyUpdate({ ...header, state: 'loading' }),
    ...{ jobs: jobs.filter(isOver), stages: stages.filter(isOver), sql: sql.filter(isOver) },
    ...{ executors, tasks: tasks.filter(isOver) },
  };
}

async function logOf({ id, startMs }: App, logs: EventLog[]): Promise<EventLog | undefined> {
  for (const log of logs) {
    const app = await peekApp(log);
    if (app?.id === id && app.startMs === startMs) return log;
  }
  return undefined;
}

/** Adds to a run that was followed at its driver what its event log holds. Resolves to whether that was among `given`. */
export async function fillFromLog(
  target: ImportTarget,
  runId: number,
  given: Given[],
  signal?: AbortSignal,
): Promise<boolean> {
  const header = target.runs.get(runId)?.header;
  if (!header || given.length === 0) return false;
  const found = await survey(given, signal);
  try {
    const log = await logOf(header.app, found.logs);
    if (!log) return false;
    // Whether the run goes on is for its driver to say, so the log is read as it stands.
    const pieces = log.pieces.map((piece) => ({ ...piece, inPlace: false }));
    const onUpdate = (update: RunUpdate): number =>
      target.runs.fill(header.state === 'ended' ? update : endedPart(update));
    await readLog({ ...log, pieces }, { signal, onUpdate });
    return true;
  } catch (error) {
    tidyRun(target, runId);
    throw error;
  } finally {
    await found.close();
  }
}

/** As `fillFromLog`, from the folder that the run's own settings name, if that is on this machine. */
export async function fillFromLocalLog(
  target: ImportTarget,
  runId: number,
  signal?: AbortSignal,
): Promise<boolean> {
  const header = target.runs.get(runId)?.header;
  if (!header) return false;
  const look = (): ReturnType<typeof localLogPaths> =>
    localLogPaths(header.app.id, target.runs.settings(runId));
  let found = await look();
  for (let looks = 1; header.state === 'ended' && found.inProgress && looks < FINISHING.looks; looks++) {
    await sleep(FINISHING.pauseMs, undefined, { signal });
    found = await look();
  }
  return fillFromLog(
    target,
    runId,
    found.paths.map((path) => ({ path })),
    signal,
  );
}
