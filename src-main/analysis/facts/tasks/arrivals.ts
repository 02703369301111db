import { highestBy } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { stageKey, type Executor, type Run } from '../../../model/run/run';
import type { StageActivity } from './stage-activity';
import type { TaskIndex } from './task-index';

/** How an executor came into use. */
export interface Arrival {
  executor: Executor;
  registeredMs: number;
  /** The tasks that first filled its slots. */
  firstRows: number[];
  firstStage?: StageActivity;
  /**
   * How long it stood registered, with its first stage waiting, before it took a task. Since Spark 3.1 an executor
   * fetches the application's jars in this time.
   */
  unready?: { fromMs: number; toMs: number };
}

/** Of the executors that have slots. */
export function findArrivals(run: Run, index: TaskIndex, stages: readonly StageActivity[]): Arrival[] {
  const { tasks } = run;
  const byKey = new Map(stages.map((stage) => [stageKey(stage.stage.id, stage.stage.attempt), stage]));
  const executors = [...run.executors.values()].filter(({ slots }) => slots > 0);
  return executors.map((executor): Arrival => {
    const early = index.earlyRows[tasks.executorIndex.get(executor.id) ?? -1] ?? [];
    const [first] = early;
    const addedMs = executor.addedMs ?? run.app.startMs;
    if (first === undefined) return { executor, registeredMs: addedMs, firstRows: [] };

    const launchMs = cell(tasks, 'launchMs', first);
    const registeredMs = Math.min(addedMs, launchMs);
    const firstStage = byKey.get(stageKey(cell(tasks, 'stageId', first), cell(tasks, 'stageAttempt', first)));
    const startMs = firstStage?.stage.startMs ?? Infinity;
    // An executor that earlier stages passed over, or that took a retry, may have been ready all along.
    const wasWanted =
      cell(tasks, 'attempt', first) === 0 &&
      !stages.some(({ stage, endMs }) => stage.startMs < startMs && endMs > registeredMs && endMs <= startMs);
    const fromMs = Math.max(registeredMs, startMs);
    return {
      executor,
      registeredMs,
      firstRows: early.slice(0, executor.slots),
      firstStage,
      unready: wasWanted && launchMs > fromMs ? { fromMs, toMs: launchMs } : undefined,
    };
  });
}

/** Until when, before the first stage, executors were still arriving. If none had come by then, until that stage. */
export function launchEndMs({ app, executors }: Run, firstStageMs: number): number {
  const arrivedMs = [...executors.values()].flatMap(({ slots, addedMs = app.startMs }) =>
    slots > 0 && addedMs <= firstStageMs ? addedMs : [],
  );
  return Math.max(app.startMs, highestBy(arrivedMs, (ms) => ms) ?? firstStageMs);
}
