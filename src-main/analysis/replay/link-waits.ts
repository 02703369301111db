import { offCpuShare, type Activity, type Worker } from '../facts/activity';
import { at, stepsWhere } from '../facts/grid';
import { type Saturation, saturationsOf } from '../facts/nodes/full-links';
import { meanOver } from '../facts/nodes/spells';
import type { Thresholds } from '../thresholds';
import { relief } from './changes';

/** A second in which a link carried this much of its limit held a stretch at the limit, which the sample averages away. */
const PARTLY_FULL = 0.25;

/**
 * How long each task waited on these links. Where an agent saw the CPU, that is its time off it: a task that waits
 * for blocks while others use the cores loses nothing.
 */
export function waitOn(activity: Activity, spells: readonly Saturation[]): (row: number) => number {
  const limited = new Map<Worker, Set<number>>();
  for (const spell of spells) {
    const level = meanOver([spell], ({ rate }, step) => at(rate, step));
    const steps = stepsWhere(activity, (step) => at(spell.rate, step) >= PARTLY_FULL * level);
    for (const worker of spell.waiters) {
      const own = limited.get(worker) ?? new Set();
      limited.set(worker, own);
      for (const step of steps) own.add(step);
    }
  }
  return relief(activity, limited.keys(), (worker, step) => {
    if (!limited.get(worker)?.has(step)) return 0;
    const offCpu = offCpuShare(worker, step);
    return Number.isNaN(offCpu) ? at(worker.fetchWaiting, step) / at(worker.running, step) : offCpu;
  });
}

/** How long each task waited for the network: on a full link where one was seen, or else for shuffle blocks. */
export function linkWaitMs(activity: Activity, thresholds: Thresholds): (row: number) => number {
  const onFullLink = waitOn(activity, saturationsOf(activity, thresholds));
  return (row) => onFullLink(row) || activity.run.tasks.columns.fetchWaitMs[row] || 0;
}
