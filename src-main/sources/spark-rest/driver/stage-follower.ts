import { stageKey, type Stage } from '../../../model/run/run';
import type { Task } from '../../../model/run/task';
import { stagesResponse, tasksResponse } from '../responses';
import type { JobChanges } from './job-follower';
import { createListCursor, type ListCursor } from './list-cursor';
import type { Poll } from './poll';

interface OpenAttempt {
  stage: Stage;
  tasks: ListCursor<Task>;
}

function taskCursor(poll: Poll, { id: stageId, attempt: stageAttempt }: Stage): ListCursor<Task> {
  return createListCursor({
    async fetch(offset, length) {
      const rows = await poll.get(
        `/stages/${stageId}/${stageAttempt}/taskList?offset=${offset}&length=${length}`,
        tasksResponse,
      );
      return (rows ?? []).map((row) => ({ ...row, stageId, stageAttempt }));
    },
    idOf: (task) => task.taskId,
    isOpen: (task) => task.status === 'running',
  });
}

/** Follows stage attempts and their tasks. An attempt is never read again once it and its tasks have ended. */
export function createStageFollower(): (poll: Poll, jobs: JobChanges) => Promise<void> {
  const open = new Map<string, OpenAttempt>();
  const settled = new Set<string>();
  const pendingIds = new Set<number>();
  /** Stages that jobs have pointed to, kept until read so that a failed pass loses none. */
  const owedIds = new Set<number>();
  let first = true;

  async function readChanged(poll: Poll, jobs: JobChanges): Promise<Stage[]> {
    for (const id of jobs.stageIds) owedIds.add(id);
    if (jobs.progressed) for (const id of pendingIds) owedIds.add(id);
    const wanted = new Set([...owedIds, ...[...open.values()].map(({ stage }) => stage.id)]);
    if (wanted.size === 0 && pendingIds.size === 0) return [];
    const stages = await poll.list('/stages?status=active', stagesResponse);
    if (owedIds.size > 0) stages.push(...(await poll.list('/stages?status=pending', stagesResponse)));
    // A listed retry says nothing of the attempts before it, so those stages are asked for by id too.
    for (const stage of stages) {
      if (stage.attempt === 0) wanted.delete(stage.id);
      else if (!open.has(stageKey(stage.id, stage.attempt))) wanted.add(stage.id);
    }
    for (const id of wanted)
      stages.push(...((await poll.get(`/stages/${id}?details=false`, stagesResponse)) ?? []));
    for (const id of owedIds) pendingIds.delete(id);
    owedIds.clear();
    return stages;
  }

  async function readTasks(poll: Poll, { tasks }: OpenAttempt): Promise<void> {
    const evicted = await tasks.advance(poll.putTasks.bind(poll));
    poll.putTasks(
      evicted.map((task) => ({
        ...task,
        status: 'unknown',
        durationMs: Math.max(0, poll.previousMs - task.launchMs),
      })),
    );
  }

  return async (poll, jobs) => {
    const found = first ? await poll.list('/stages', stagesResponse) : await readChanged(poll, jobs);
    first = false;
    const latest = new Map(found.map((stage) => [stageKey(stage.id, stage.attempt), stage]));
    for (const [key, { stage }] of open) {
      if (!latest.has(key) && stage.status === 'running')
        latest.set(key, { ...stage, status: 'unknown', endMs: poll.previousMs });
    }

    for (const [key, stage] of latest) {
      if (settled.has(key)) continue;
      poll.put('stages', [stage]);
      if (stage.status === 'pending') pendingIds.add(stage.id);
      else pendingIds.delete(stage.id);
      if (stage.status === 'pending' || stage.status === 'skipped') continue;
      open.set(key, { stage, tasks: open.get(key)?.tasks ?? taskCursor(poll, stage) });
    }

    for (const [key, attempt] of open) {
      // Killed copies of speculated tasks end after their stage, whose totals then need one more reading.
      const ended = attempt.stage.status !== 'running' && !attempt.tasks.hasOpenRows();
      await readTasks(poll, attempt);
      if (ended && !attempt.tasks.hasOpenRows()) {
        open.delete(key);
        settled.add(key);
      }
    }
  };
}
