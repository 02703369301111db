import type { PathStep } from '../../../model/diagnosis/budget';
import type { Burst } from './bursts';

/** Back from the stage that ended last, each time to the last of those that it waited for. */
function pathThrough({ stages, waits }: Burst): PathStep[] {
  const steps: PathStep[] = [];
  for (let place = stages.length - 1, one = stages[place]; one; one = stages[place]) {
    const { id, attempt, startMs } = one.stage;
    steps.push({ stageId: id, attempt, startMs, endMs: one.endMs });
    place = waits[place]?.last ?? -1;
  }
  return steps.reverse();
}

export function criticalPath(bursts: readonly Burst[]): PathStep[] {
  return bursts.flatMap(pathThrough);
}
