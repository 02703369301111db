import { cell } from '../../model/base/table';
import type { Run } from '../../model/run/run';
import type { Machine } from './nodes/placement';
import type { StageActivity } from './tasks/stage-activity';
import { createTaskIndex, updateTaskIndex, type TaskIndex } from './tasks/task-index';
import type { TaskTracks } from './tasks/task-tracks';

/** By this long after a stage's end, its last task reports and samples are in. */
const SETTLE_MS = 10_000;
/** An estimate of the driver's clock wanders by less. */
const SAME_CLOCK_MS = 250;

interface Kept {
  run: Run;
  startMs: number;
  stepMs: number;
  clockOffsetMs: number;
  index: TaskIndex;
  /** Stages that nothing more will be heard of, by `stageKey`, and the sum of their tracks. */
  settled: Map<string, StageActivity>;
  tracks?: TaskTracks;
  settledUntilMs: number;
  /** By executor id, its machine and that machine's last sample. */
  places: Map<string, { host: string; sampledUntilMs: number }>;
}

/**
 * What one diagnosis of a live run leaves for the next, so that finished stages are not worked through again.
 * It serves one run under one set of thresholds.
 */
export interface Memory {
  kept?: Kept;
}

function placesOf(machines: readonly Machine[], { clockOffsetMs }: Run): Kept['places'] {
  return new Map(
    machines.flatMap(({ host, executors, node }) => {
      const lastMs = node ? cell(node.samples, 'timeMs', node.samples.length - 1) - clockOffsetMs : NaN;
      return executors.map(({ id }) => [id, { host, sampledUntilMs: lastMs || 0 }] as const);
    }),
  );
}

function stillHolds(kept: Kept, run: Run, stepMs: number, places: Kept['places']): boolean {
  if (kept.run !== run || kept.startMs !== run.app.startMs || kept.stepMs !== stepMs) return false;
  if (Math.abs(kept.clockOffsetMs - run.clockOffsetMs) > SAME_CLOCK_MS) return false;
  for (const [id, before] of kept.places) {
    const now = places.get(id);
    // An agent that was cut off brings samples from the time of stages that were judged without them.
    const isLate =
      before.sampledUntilMs < kept.settledUntilMs &&
      (now?.sampledUntilMs ?? 0) > before.sampledUntilMs + SAME_CLOCK_MS;
    if (now?.host !== before.host || isLate) return false;
  }
  for (const [key, { stage, rows }] of kept.settled) {
    const now = run.stages.get(key);
    const isSame = now === stage || JSON.stringify(now) === JSON.stringify(stage);
    if (!isSame || (kept.index.rowsOfStage.get(key)?.length ?? 0) !== rows.length) return false;
  }
  return true;
}

/** What can be used again. If anything that it was made from has changed, that is nothing. */
export function recall(memory: Memory, run: Run, machines: readonly Machine[], stepMs: number): Kept {
  const places = placesOf(machines, run);
  const index = memory.kept?.run === run ? memory.kept.index : createTaskIndex();
  updateTaskIndex(index, run);
  if (!memory.kept || !stillHolds(memory.kept, run, stepMs, places)) {
    const { app, clockOffsetMs } = run;
    const nothing = { settled: new Map<string, StageActivity>(), settledUntilMs: 0 };
    memory.kept = { run, startMs: app.startMs, stepMs, clockOffsetMs, index, places, ...nothing };
  }
  memory.kept.places = places;
  return memory.kept;
}

export function hasSettled({ stage, endMs, runningTasks }: StageActivity, run: Run): boolean {
  return (
    run.state !== 'ended' &&
    stage.status !== 'running' &&
    runningTasks === 0 &&
    endMs + SETTLE_MS <= run.observedMs
  );
}
