import { maximum } from '../../../model/base/statistics';
import type { Run } from '../../../model/run/run';
import { taskEndMs } from '../../../model/run/task';
import { onceFor } from '../once';
import type { Burst } from './bursts';

/** Every task of a burst in the order of launch, with the time for which it really held a slot. */
export interface SlotUse {
  rows: Int32Array;
  /** The place of each task's stage in the burst. */
  places: Int32Array;
  /** Since the burst began. */
  startsMs: Uint32Array;
  heldMs: Uint32Array;
}

function inLaunchOrder({ stages }: Burst, launchMs: Float64Array): Pick<SlotUse, 'rows' | 'places'> {
  const count = stages.reduce((total, { rows }) => total + rows.length, 0);
  const [rows, places] = [new Int32Array(count), new Int32Array(count)];
  // Rows are nearly always in the order of launch, so putting them in order by number leaves little to sort.
  if (stages.length === 1) rows.set(stages[0]?.rows ?? []);
  else {
    const firstRow = -maximum(stages.map(({ rows }) => -(rows[0] ?? NaN)));
    const lastRow = maximum(stages.map(({ rows }) => rows.at(-1) ?? NaN));
    const placeOfRow = new Int32Array(lastRow - firstRow + 1 || 0).fill(-1);
    for (const [place, stage] of stages.entries())
      for (const row of stage.rows) placeOfRow[row - firstRow] = place;
    for (let offset = 0, index = 0; offset < placeOfRow.length; offset++) {
      const place = placeOfRow[offset] ?? -1;
      if (place < 0) continue;
      rows[index] = firstRow + offset;
      places[index++] = place;
    }
  }
  const launchOf = (index: number): number => launchMs[rows[index] ?? 0] ?? 0;
  if (rows.every((_row, index) => index === 0 || launchOf(index) >= launchOf(index - 1)))
    return { rows, places };
  const order = Array.from(rows.keys()).sort((a, b) => launchOf(a) - launchOf(b));
  return {
    rows: rows.map((_row, index) => rows[order[index] ?? 0] ?? 0),
    places: places.map((_place, index) => places[order[index] ?? 0] ?? 0),
  };
}

/**
 * Spark hands a slot on when it hears that a task has ended, but stamps that end only once it has read the result.
 * So a task gave up its slot no later than the launch that needed it. Time outside its stage is left out.
 */
export const slotUseOf = onceFor((burst: Burst, { tasks, executors, observedMs }: Run): SlotUse => {
  const { launchMs, executor } = tasks.columns;
  const { rows, places } = inLaunchOrder(burst, launchMs);
  const [startsMs, heldMs] = [new Uint32Array(rows.length), new Uint32Array(rows.length)];
  const lanesOf: ({ slots: number; tasks: number[]; endsMs: number[] } | undefined)[] = [];
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] ?? NaN;
    const stage = burst.stages[places[index] ?? NaN];
    if (!stage) continue;
    const fromMs = Math.min(stage.endMs, Math.max(stage.stage.startMs, launchMs[row] ?? NaN));
    const toMs = Math.max(fromMs, Math.min(stage.endMs, taskEndMs(tasks, row, observedMs)));
    startsMs[index] = fromMs - burst.startMs;
    heldMs[index] = toMs - fromMs;

    const number = executor[row] ?? NaN;
    const lanes = (lanesOf[number] ??= {
      slots: executors.get(tasks.executorIds[number] ?? '')?.slots || Infinity,
      tasks: [],
      endsMs: [],
    });
    let lane = 0;
    for (let other = 1; other < lanes.endsMs.length && (lanes.endsMs[lane] ?? NaN) > fromMs; other++)
      if ((lanes.endsMs[other] ?? NaN) < (lanes.endsMs[lane] ?? NaN)) lane = other;
    if ((lanes.endsMs[lane] ?? NaN) > fromMs) {
      const previous = lanes.tasks[lane] ?? NaN;
      if (lanes.tasks.length < lanes.slots) lane = lanes.tasks.length;
      else heldMs[previous] = Math.max(0, fromMs - (startsMs[previous] ?? NaN) - burst.startMs);
    }
    lanes.tasks[lane] = index;
    lanes.endsMs[lane] = toMs;
  }
  return { rows, places, startsMs, heldMs };
});
