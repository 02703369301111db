import { cell } from '../../model/base/table';
import { phasesOf, TASK_PHASES } from '../../model/diagnosis/task-phases';
import type { Timeline } from '../../model/diagnosis/timeline';
import type { Run } from '../../model/run/run';
import { taskEndMs } from '../../model/run/task';
import { createLevels } from './levels';
import type { Window } from './spans';

/** What all of a run's tasks did together. A task's phases and bytes are spread evenly over its life. */
export function clusterTracks({ tasks, executors, observedMs }: Run, window: Window): Timeline['cluster'] {
  const running = createLevels(window, TASK_PHASES.length);
  const [slots, storage, shuffle, spill] = [
    createLevels(window, 1),
    createLevels(window, 2),
    createLevels(window, 2),
    createLevels(window, 1),
  ];
  for (const { addedMs = 0, removedMs = observedMs, slots: count } of executors.values())
    slots.add(addedMs, removedMs, [count]);
  const column = tasks.columns;
  for (let row = 0; row < tasks.length; row++) {
    const [fromMs, toMs] = [cell(tasks, 'launchMs', row), taskEndMs(tasks, row, observedMs)];
    if (toMs <= window.fromMs || fromMs >= window.toMs || toMs === fromMs) continue;
    const ms = toMs - fromMs;
    const rate = (bytes: Float64Array): number => (1000 * (bytes[row] || 0)) / ms;
    const phases = phasesOf(tasks, row, ms);
    running.add(
      fromMs,
      toMs,
      TASK_PHASES.map((phase) => phases[phase] / ms),
    );
    storage.add(fromMs, toMs, [rate(column.inputBytes), rate(column.outputBytes)]);
    shuffle.add(fromMs, toMs, [
      rate(column.shuffleLocalBytes) + rate(column.shuffleRemoteBytes),
      rate(column.shuffleWriteBytes),
    ]);
    spill.add(fromMs, toMs, [rate(column.diskSpilledBytes)]);
  }
  return {
    slots: slots.spans(),
    running: running.spans(),
    storage: storage.spans(),
    shuffle: shuffle.spans(),
    spill: spill.spans(),
  };
}
