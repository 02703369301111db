import { highestBy } from '../../model/base/statistics';
import type { Run } from '../../model/run/run';
import type { Status } from '../../model/run/task';
import type { ActionProfile, Outcome } from '../../model/tuning/run-profile';

/** What the job's code asked for. Settings change how many jobs and stages a query takes, but not this list. */
export interface Action extends ActionProfile {
  stageIds: number[];
  startMs: number;
  status: Status;
}

/** In the order that they began. */
export function actionsOf(run: Run): Action[] {
  const queries = [...run.sql.values()];
  const inQueries = new Set(queries.flatMap(({ jobIds }) => jobIds));
  return [
    ...queries.map((query) => ({
      ...query,
      name: query.description,
      stageIds: query.jobIds.flatMap((id) => run.jobs.get(String(id))?.stageIds ?? []),
    })),
    ...[...run.jobs.values()].filter(({ id }) => !inQueries.has(id)),
  ]
    .map(({ name, stageIds, status, startMs = run.app.startMs, endMs = run.observedMs }) => ({
      label: name,
      ms: endMs - startMs,
      failed: status === 'failed',
      stageIds,
      startMs,
      status,
    }))
    .sort((a, b) => a.startMs - b.startMs);
}

/** Code may catch a failure and go on, so only one that the run ends with fails it. */
export function outcomeOf({ state, gaps }: Run, actions: readonly Action[]): Outcome {
  if (state !== 'ended') return { status: 'unfinished', reason: 'has not ended' };
  const last = highestBy([...actions].reverse(), ({ startMs, ms }) => startMs + ms);
  if (last?.failed) return { status: 'failed', reason: `failed in "${last.label.slice(0, 80)}"` };
  if (!gaps.some(({ kind }) => kind === 'missed-end')) return { status: 'succeeded' };
  return last?.status === 'unknown'
    ? { status: 'unfinished', reason: 'was killed, or its end was missed, with work still running' }
    : { status: 'unconfirmed', reason: 'has no end on record' };
}

/** PySpark names a call by its file's whole path, which on a cluster is new for each run. */
export function withoutFolder(callSite: string): string {
  return callSite.replace(/ at \S*[/\\]/, ' at ');
}

/** Without the numbers that an edit or a rerun moves: lines, dates and ids. */
export function steadyLabel(label: string): string {
  return withoutFolder(label).replace(/\b[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\b|\d+/g, '#');
}
