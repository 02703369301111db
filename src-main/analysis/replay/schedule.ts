import { sum } from '../../model/base/statistics';
import type { Wait } from '../facts/time/bursts';
import { countUpTo, type Capacity } from '../facts/time/capacity';
import { EventQueue } from './event-queue';
import { TakenSlots } from './taken-slots';

export interface PlannedStage {
  wait: Wait;
  leadMs: number;
  trailMs: number;
  taskMs: Float64Array;
  /** When stages compete for a slot, the task with the lowest rank gets it. */
  rankOf: (task: number) => number;
}

interface Progress extends PlannedStage {
  place: number;
  launched: number;
  /** Of its next task. */
  rank: number;
  /** Of the tasks launched so far. */
  lastEndMs: number;
  /** Parents that have yet to end. */
  awaited: number;
  children: Progress[];
  ended: boolean;
}

/** A stage's event is its place times two, plus one of these. */
const OFFERED = 0;
const ENDED = 1;
/** Stages compete for slots at most about this often in a replay. In between, the last winner keeps its turn. */
const MOST_CONTESTS = 20_000;

/**
 * Gives each task the first free slot, once its stage's wait is over. Returns when the last stage ends. A replay
 * that outlasts `endMs` keeps the slots that it has: those that really left did so because the work was done.
 */
export function schedule(
  planned: readonly PlannedStage[],
  slots: Capacity,
  { startMs, endMs }: { startMs: number; endMs: number },
): number {
  const stages = planned.map((stage, place): Progress => ({
    wait: stage.wait,
    leadMs: stage.leadMs,
    trailMs: stage.trailMs,
    taskMs: stage.taskMs,
    rankOf: stage.rankOf,
    place,
    launched: 0,
    rank: stage.rankOf(0),
    lastEndMs: 0,
    awaited: stage.wait.parents?.length ?? 0,
    children: [],
    ended: false,
  }));
  for (const stage of stages)
    for (const parent of stage.wait.parents ?? []) stages[parent]?.children.push(stage);
  const behindAll = stages
    .filter(({ wait }) => !wait.parents)
    .sort((a, b) => b.wait.earlier - a.wait.earlier);

  const queue = new EventQueue();
  /** A task's end matters only to one that waits for its slot, so it stays here until then. */
  const taken = new TakenSlots();
  const onOffer: Progress[] = [];
  let [endedInOrder, stagesLeft] = [0, stages.length];
  let change = countUpTo(slots.timesMs, startMs);
  let level = slots.levels[change - 1] ?? 0;

  function release(nowMs: number): void {
    while (stages[endedInOrder]?.ended) endedInOrder++;
    while ((behindAll.at(-1)?.wait.earlier ?? Infinity) <= endedInOrder) offer(behindAll.pop(), nowMs);
  }
  function offer(stage: Progress | undefined, nowMs: number): void {
    if (stage) queue.add(nowMs + stage.leadMs, stage.place * 2 + OFFERED);
  }
  function handle(stage: Progress, kind: number, nowMs: number): void {
    if (kind === ENDED) {
      stage.ended = true;
      stagesLeft--;
      for (const child of stage.children) if (--child.awaited === 0) offer(child, nowMs);
      release(nowMs);
      return;
    }
    if (stage.taskMs.length > 0) onOffer.push(stage);
    else queue.add(nowMs + stage.trailMs, stage.place * 2 + ENDED);
  }
  function winner(): Progress | undefined {
    let best = onOffer[0];
    for (const other of onOffer) if (best && other.rank < best.rank) best = other;
    return best;
  }

  const turnLength = Math.ceil(sum(stages.map(({ taskMs }) => taskMs.length)) / MOST_CONTESTS);
  let clockMs = startMs;
  let turnLeft = 0;
  let current: Progress | undefined;
  release(clockMs);
  while (stagesLeft > 0) {
    const changeMs = (slots.timesMs[change] ?? Infinity) < endMs ? (slots.timesMs[change] ?? NaN) : Infinity;
    let untilMs = Math.min(changeMs, queue.nextMs);
    while (onOffer.length > 0) {
      const isFull = taken.count >= level;
      if (isFull) {
        const freeMs = taken.firstEndMs;
        if (taken.count === 0 || freeMs > untilMs) break;
        if (freeMs > clockMs) clockMs = freeMs;
        if (taken.count - 1 >= level) {
          taken.removeFirst();
          continue;
        }
      }
      if (turnLeft === 0) {
        current = winner();
        turnLeft = turnLength;
      }
      if (!current) break;
      const taskEndMs = clockMs + (current.taskMs[current.launched++] || 0);
      if (isFull) taken.replaceFirst(taskEndMs);
      else taken.add(taskEndMs);
      if (taskEndMs > current.lastEndMs) current.lastEndMs = taskEndMs;
      if (current.launched === current.taskMs.length) {
        queue.add(current.lastEndMs + current.trailMs, current.place * 2 + ENDED);
        untilMs = Math.min(untilMs, queue.nextMs);
        onOffer.splice(onOffer.indexOf(current), 1);
        turnLeft = 0;
      } else if (stages.length > 1 && --turnLeft === 0) current.rank = current.rankOf(current.launched);
    }

    if (changeMs < queue.nextMs) {
      clockMs = changeMs;
      level = slots.levels[change++] ?? 0;
    } else if (queue.nextMs < Infinity) {
      clockMs = queue.nextMs;
      const event = queue.take();
      const stage = stages[event >> 1];
      if (stage) handle(stage, event & 1, clockMs);
    } else if (level < 1) level = 1;
    else throw new Error('The replay has stages left, and nothing that would let them run.');
  }
  return clockMs;
}
