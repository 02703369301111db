import { highestBy, mean, sum } from '../../../model/base/statistics';
import type { Metric } from '../../../model/nodes/node-series';
import type { Thresholds } from '../../thresholds';
import { coresOf, type Activity, type Worker } from '../activity';
import { at, stepsWhere } from '../grid';
import { belongsTo, processesOn, processMean } from './processes';
import type { Spell } from './spells';

export type KernelCause =
  | 'thp'
  | 'huge-page-faults'
  | 'swap'
  | 'neighbour'
  | 'interrupts'
  | 'page-faults'
  | 'context-switches'
  | 'system-calls'
  | 'unattributed';

export interface KernelSpell extends Spell {
  cause: KernelCause;
  /** Read and write calls by Spark's processes; NaN if the agent may not see them. */
  ioCallsPerSec: number;
  /** The process of Spark's, or for `neighbour` the other one, with the most kernel time. */
  suspect?: { pid: number; name: string };
  /** The share of kernel time in Spark's processes, or for `neighbour` in the other one. */
  ownedShare: number;
}

/** The share of the worker's cores that ran the kernel, interrupts included. */
export function kernelCpu(worker: Worker, step: number): number {
  return at(worker.metric('cpuSys'), step) + (at(worker.metric('cpuIrq'), step) || 0);
}

/** Of the CPU in use. */
export function kernelShare(worker: Worker, step: number): number {
  return kernelCpu(worker, step) / (kernelCpu(worker, step) + at(worker.metric('cpuUser'), step));
}

/** Names what the kernel was doing. Undefined when its time was another process's and cost the tasks nothing. */
export function findKernelCause(
  activity: Activity,
  spell: Spell,
  thresholds: Thresholds,
): KernelSpell | undefined {
  const { worker, steps } = spell;

  const calmSteps = stepsWhere(
    activity,
    (step) =>
      at(worker.running, step) >= 0.5 && kernelShare(worker, step) < thresholds['sys-time.memoryKernelShare'],
  );
  const level = (name: Metric, when = steps): number =>
    mean(when.map((step) => at(worker.metric(name), step)));
  const kernelCores = mean(steps.map((step) => kernelCpu(worker, step))) * coresOf(worker);
  const rose = (name: Metric, perCoreSec: number): boolean =>
    level(name) >= perCoreSec * kernelCores &&
    !(calmSteps.length >= 3 && level(name) < thresholds['sys-time.riseRatio'] * level(name, calmSteps));

  const processes = processesOn(worker)
    .map((process) => ({
      process,
      isOurs: belongsTo(activity.run, process),
      share: processMean(activity, process, 'sysCores', steps) / kernelCores,
    }))
    .filter(({ share }) => share > 0);
  const ours = processes.filter(({ isOurs }) => isOurs);
  const others = processes.filter(({ isOurs }) => !isOurs);
  const shareOf = (owners: typeof processes): number => Math.min(1, sum(owners.map(({ share }) => share)));
  const blame = (cause: KernelCause, owners = ours): KernelSpell => ({
    ...spell,
    cause,
    ioCallsPerSec:
      sum(ours.map(({ process }) => processMean(activity, process, 'ioCallsPerSec', steps))) || NaN,
    suspect: highestBy(owners, ({ share }) => share)?.process,
    ownedShare: shareOf(owners),
  });

  if (shareOf(others) >= thresholds['sys-time.ownerShare'])
    return level('cpuBusy') >= thresholds['cpu.fullShare'] ? blame('neighbour', others) : undefined;
  const thpOn = ['always', 'madvise'].includes(worker.node?.inventory.thp?.enabled ?? '');
  // Drivers that want large buffers stall on compaction too, so stalls count only beside requests for huge pages.
  const wantsHugePages = level('thpFaultsPerSec') + level('thpFallbacksPerSec') > 0;
  const stalls =
    wantsHugePages && rose('compactionStallsPerSec', thresholds['sys-time.compactionStallsPerCoreSec']);
  if (thpOn && stalls) return blame('thp');
  if (level('swapInPagesPerSec') + level('swapOutPagesPerSec') >= thresholds['sys-time.swapPagesPerSec'])
    return blame('swap');
  if (thpOn && rose('thpFaultsPerSec', thresholds['sys-time.thpFaultsPerCoreSec']))
    return blame('huge-page-faults');
  if (level('cpuIrq') >= level('cpuSys')) return blame('interrupts');
  if (rose('faultsPerSec', thresholds['sys-time.faultsPerCoreSec'])) return blame('page-faults');
  if (rose('contextSwitchesPerSec', thresholds['sys-time.switchesPerCoreSec']))
    return blame('context-switches');
  return blame(shareOf(ours) >= thresholds['sys-time.ownerShare'] ? 'system-calls' : 'unattributed');
}
