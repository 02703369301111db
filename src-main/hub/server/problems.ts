import { printable } from '../../model/base/errors';
import type { HubView } from './api-types';

const MOST_KEPT = 10;
const KEPT_FOR_MS = 10 * 60_000;
/** A whole fleet may have the same trouble at once. */
const MOST_TOLD_A_MINUTE = 30;

export interface Problems {
  add(message: string): void;
  recent(): HubView['problems'];
  count(): number;
}

/** Recent faults for viewers to see. One that repeats, as a retrying agent's does, is logged once. */
export function createProblems(onNew: (message: string) => void): Problems {
  let kept: HubView['problems'] = [];
  let count = 0;
  let minute = { endMs: 0, told: 0 };
  const recent = (): HubView['problems'] => kept.filter(({ timeMs }) => Date.now() - timeMs < KEPT_FOR_MS);
  return {
    add(text) {
      const message = printable(text).slice(0, 1000);
      const earlier = recent();
      const others = earlier.filter((problem) => problem.message !== message);
      const isNew = others.length === earlier.length;
      kept = [{ timeMs: Date.now(), message }, ...others].slice(0, MOST_KEPT);
      count++;
      if (performance.now() > minute.endMs) minute = { endMs: performance.now() + 60_000, told: 0 };
      if (isNew && minute.told++ < MOST_TOLD_A_MINUTE) onNew(message);
    },
    recent,
    count: () => count,
  };
}
