import { groupBy, highestBy } from '../../../model/base/statistics';
import type { StageActivity } from '../tasks/stage-activity';
import { countUpTo } from './capacity';

/**
 * A stretch of the run in which some stage was always running. Between bursts there is only the driver, so each
 * can be budgeted and replayed alone. The same object is given again for as long as its stages are the same.
 */
export interface Burst {
  /** In the order that they ended, so that each comes after all that it waited for. */
  stages: StageActivity[];
  startMs: number;
  endMs: number;
  waits: Wait[];
}

/** What a stage waited for, as places in the burst's list. */
export interface Wait {
  /**
   * Its parents, if they are known and ran in this burst. If not, the driver may have needed any earlier result,
   * so it is taken to wait for the first `earlier` stages: all that had ended when it began.
   */
  parents?: number[];
  earlier: number;
  /** Of those, the one that ended last. */
  last?: number;
}

function createBurst(inStartOrder: readonly StageActivity[], startMs: number, endMs: number): Burst {
  const stages = [...inStartOrder].sort((a, b) => a.endMs - b.endMs);
  const ends = stages.map((stage) => stage.endMs);
  const placesOfId = groupBy(stages.keys(), (place) => stages[place]?.stage.id);
  const waits = stages.map(({ stage }, place): Wait => {
    const earlier = Math.min(place, countUpTo(ends, stage.startMs));
    // A retried stage waits for its own failed attempt too.
    const parents = [...(stage.parentIds ?? []), ...(stage.parentIds ? [stage.id] : [])]
      .flatMap((id) => placesOfId.get(id) ?? [])
      .filter((parent) => parent < earlier);
    return parents.length > 0
      ? { parents, earlier, last: highestBy(parents, (parent) => parent) }
      : { earlier, last: earlier > 0 ? earlier - 1 : undefined };
  });
  return { stages, startMs, endMs, waits };
}

const madeBefore = new WeakMap<StageActivity, { members: StageActivity[]; burst: Burst }>();

/** `stages` are in the order that they began. */
export function findBursts(stages: readonly StageActivity[]): Burst[] {
  const groups: { first: StageActivity; members: StageActivity[]; endMs: number }[] = [];
  for (const stage of stages) {
    const group = groups.at(-1);
    if (group && stage.stage.startMs < group.endMs) {
      group.members.push(stage);
      group.endMs = Math.max(group.endMs, stage.endMs);
    } else groups.push({ first: stage, members: [stage], endMs: stage.endMs });
  }
  return groups.map(({ first, members, endMs }) => {
    const known = madeBefore.get(first);
    if (known?.members.length === members.length && members.every((one, at) => one === known.members[at]))
      return known.burst;
    const burst = createBurst(members, first.stage.startMs, endMs);
    madeBefore.set(first, { members, burst });
    return burst;
  });
}
