import type { Run } from '../../model/run/run';
import { taskStatus } from '../../model/run/task';
import { onceFor } from '../facts/once';
import type { StageActivity } from '../facts/tasks/stage-activity';
import type { Burst } from '../facts/time/bursts';
import { levelAt, type Capacity } from '../facts/time/capacity';
import { slotUseOf } from '../facts/time/slot-use';

/** A stage as the replay runs it: one item for each partition, in the order that they were first launched. */
export interface StageWork {
  stage: StageActivity;
  /** The attempt that decided the partition. */
  rows: Int32Array;
  /** How long that attempt held its slot. */
  ms: Uint32Array;
  /** The time from attempts before it, by item. It could not have started sooner, so they run as one. */
  retryMs: Map<number, number>;
  /** The driver's own time: from when the stage could begin until it had tasks on offer, and after its last. */
  leadMs: number;
  trailMs: number;
}

interface Collected extends StageWork {
  length: number;
  firstLaunchMs: number;
  lastEndMs: number;
  /** Only where a partition ran more than once. */
  itemOfPartition?: Map<number, number>;
}

function collect(work: Collected, { tasks }: Run, row: number, fromMs: number, heldMs: number): void {
  const { launchMs, partitionIndex } = tasks.columns;

  work.firstLaunchMs = Math.min(work.firstLaunchMs, fromMs);
  work.lastEndMs = Math.max(work.lastEndMs, fromMs + heldMs);
  let item = work.itemOfPartition?.get(partitionIndex[row] ?? NaN);
  if (item !== undefined) {
    const before = work.rows[item] ?? NaN;
    const sinceMs = (launchMs[row] ?? NaN) - (launchMs[before] ?? NaN);
    const succeeded = taskStatus(tasks, before) === 'succeeded';
    // A speculative copy that lost the race changes nothing. A partition that was lost afterwards runs anew.
    if (sinceMs < (work.ms[item] ?? NaN) && (succeeded || taskStatus(tasks, row) !== 'succeeded')) return;
    if (succeeded) item = undefined;
    else work.retryMs.set(item, (work.retryMs.get(item) ?? 0) + Math.min(sinceMs, work.ms[item] ?? NaN));
  }
  item ??= work.length++;
  work.itemOfPartition?.set(partitionIndex[row] ?? NaN, item);
  work.rows[item] = row;
  work.ms[item] = heldMs;
}

/** In the order of the burst's stages. */
export const workOf = onceFor((burst: Burst, run: Run, slots: Capacity): StageWork[] => {
  const { attempt } = run.tasks.columns;
  const works = burst.stages.map((stage): Collected => ({
    ...{ stage, rows: new Int32Array(stage.rows.length), ms: new Uint32Array(stage.rows.length) },
    ...{ retryMs: new Map(), leadMs: 0, trailMs: 0, length: 0, firstLaunchMs: Infinity, lastEndMs: 0 },
    itemOfPartition: stage.rows.some((row) => attempt[row] !== 0) ? new Map() : undefined,
  }));
  const { rows, places, startsMs, heldMs } = slotUseOf(burst, run);
  for (let index = 0; index < rows.length; index++) {
    const work = works[places[index] ?? NaN];
    if (work)
      collect(work, run, rows[index] ?? NaN, burst.startMs + (startsMs[index] ?? NaN), heldMs[index] ?? NaN);
  }

  return works.map(({ stage, length, retryMs, firstLaunchMs, lastEndMs, ...work }, place) => {
    const { startMs } = stage.stage;
    const couldBeginMs = burst.stages[burst.waits[place]?.last ?? -1]?.endMs ?? burst.startMs;
    // Its first launch shows how long the driver took only if a slot was sure to be free.
    const hadSlot = place === places[0] && levelAt(slots, startMs) > 0;
    const offeredMs = hadSlot ? firstLaunchMs : startMs;
    return {
      stage,
      rows: work.rows.subarray(0, length),
      ms: work.ms.subarray(0, length),
      retryMs,
      leadMs: Math.max(0, offeredMs - couldBeginMs),
      trailMs: Math.max(0, stage.endMs - (length > 0 ? lastEndMs : startMs)),
    };
  });
});
