import { jobResponse, jobsResponse, type JobResponse } from '../responses';
import type { Poll } from './poll';

/** Past this many new jobs in one pass, one request for the whole list is the cheaper way. */
const MOST_SINGLE_REQUESTS = 100;
/** An id that was passed over may belong to a job that another thread is still submitting. */
const PASSES_TO_WAIT_FOR_ID = 3;

/** A job that fails before its first stage is made uses up an id and is never listed. */
const IDS_TO_LOOK_AHEAD = 2;
/** While the same jobs keep running, this many passes in a row do not look for short ones beside them. */
const MOST_STEADY_PASSES = 4;

export interface JobChanges {
  /** Stages that may have a new attempt, or have never been read. */
  stageIds: number[];
  progressed: boolean;
  /** The same jobs run as before, and nothing else was looked for. */
  isSteady: boolean;
}

/**
 * Spark's job list is unpaged, but ids count up: so this asks for the running jobs, the ones that have
 * stopped running, and the next ids. `tasksStarted` gives away jobs that lie beyond an id never used.
 */
export function createJobFollower(): (poll: Poll, tasksStarted: number) => Promise<JobChanges> {
  const running = new Map<number, JobResponse>();
  const passedOver = new Map<number, number>();
  let nextId: number | undefined;
  let accountedTasks = 0;
  let wasActive = false;
  let steadyPasses = 0;

  async function readChanged(poll: Poll, firstNewId: number, tasksStarted: number): Promise<JobResponse[]> {
    const found = new Map(
      (await poll.list('/jobs?status=running', jobsResponse)).map((one) => [one.job.id, one]),
    );
    const isSame =
      found.size > 0 && found.size === running.size && [...found.keys()].every((id) => running.has(id));
    steadyPasses =
      isSame && passedOver.size === 0 && steadyPasses < MOST_STEADY_PASSES ? steadyPasses + 1 : 0;
    if (steadyPasses > 0) return [...found.values()];

    const isFound = async (id: number): Promise<boolean> => {
      const one = found.get(id) ?? (await poll.get(`/jobs/${id}`, jobResponse));
      if (one) found.set(id, one);
      return one !== undefined;
    };
    for (const id of [...running.keys(), ...passedOver.keys()]) await isFound(id);

    const highestRunning = Math.max(-1, ...found.keys());
    const worked = tasksStarted > accountedTasks;
    let id = firstNewId;
    for (
      let misses = 0;
      id < firstNewId + MOST_SINGLE_REQUESTS && misses <= (worked ? IDS_TO_LOOK_AHEAD : 0);
      id++
    ) {
      misses = (await isFound(id)) || id < highestRunning ? 0 : misses + 1;
    }
    // Executors are read before jobs, so a job's last tasks may show only in the pass after its end.
    const unexplainedWork = worked && found.size === 0 && !wasActive;
    wasActive = found.size > 0;
    if (id < firstNewId + MOST_SINGLE_REQUESTS && !unexplainedWork) return [...found.values()];
    const all = await poll.list('/jobs', jobsResponse);
    return all.filter(({ job }) => job.id >= firstNewId || found.has(job.id));
  }

  return async (poll, tasksStarted) => {
    const found =
      nextId === undefined
        ? await poll.list('/jobs', jobsResponse)
        : await readChanged(poll, nextId, tasksStarted);
    const changes: JobChanges = { stageIds: [], progressed: false, isSteady: steadyPasses > 0 };
    const foundIds = new Set(found.map(({ job }) => job.id));
    const evicted = [...running.values()].filter(({ job }) => !foundIds.has(job.id));
    poll.put(
      'jobs',
      evicted.map(({ job }) => ({ ...job, status: 'unknown', endMs: poll.previousMs })),
    );
    for (const { job } of evicted) running.delete(job.id);

    for (const current of found) {
      const { job } = current;
      const before = running.get(job.id);
      if (job.status === 'running') running.set(job.id, current);
      else running.delete(job.id);
      if (before?.stageProgress === current.stageProgress) continue;
      changes.progressed = true;
      if (!before || current.hasFailedStages) changes.stageIds.push(...job.stageIds);
      if (before?.job.status !== job.status) poll.put('jobs', [job]);
    }

    const newNextId = found.reduce((next, { job }) => Math.max(next, job.id + 1), nextId ?? 0);
    for (let id = Math.max(nextId ?? 0, newNextId - 10); id < newNextId; id++)
      passedOver.set(id, PASSES_TO_WAIT_FOR_ID + 1);
    for (const [id, passes] of passedOver) {
      if (foundIds.has(id) || passes <= 1) passedOver.delete(id);
      else passedOver.set(id, passes - 1);
    }
    nextId = newNextId;
    if (!changes.isSteady) accountedTasks = tasksStarted;
    return changes;
  };
}
