import { printable } from '../model/errors';
import type { HubView } from './api-types';

const MOST_KEPT = 10;
const KEPT_FOR_MS = 10 * 60_000;

export interface Problems {
  add(message: string): void;
  recent(): HubView['problems'];
}

/** Recent faults for viewers to see. One that repeats, as a retrying agent's does, is logged once. */
export function createProblems(onNew: (message: string) => void): Problems {
  let kept: HubView['problems'] = [];
  const recent = (): HubView['problems'] => kept.filter(({ timeMs }) => Date.now() - timeMs < KEPT_FOR_MS);
  return {
    add(text) {
      const message = printable(text).slice(0, 1000);
      const earlier = recent();
      const others = earlier.filter((problem) => problem.message !== message);
      const isNew = others.length === earlier.length;
      kept = [{ timeMs: Date.now(), message }, ...others].slice(0, MOST_KEPT);
      if (isNew) onNew(message);
    },
    recent,
  };
}
