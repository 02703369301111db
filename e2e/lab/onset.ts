import { highestBy } from '../../src-main/model/base/statistics';
import type { Task } from '../../src-main/model/run/task';
import type { FaultyStage } from './scenarios/scenario';

/** When Spark launched the task with which a stage's fault began. */
export function launchOf({ id, task }: FaultyStage, tasks: Task[]): number | undefined {
  return highestBy(
    tasks.filter(({ stageId }) => stageId === id),
    ({ launchMs, shuffleLocalBytes = 0, shuffleRemoteBytes = 0 }) =>
      task === 'largest' ? shuffleLocalBytes + shuffleRemoteBytes : -launchMs,
  )?.launchMs;
}
