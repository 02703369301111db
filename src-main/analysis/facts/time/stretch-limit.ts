import { highestBy, mean, sum } from '../../../model/base/statistics';
import { formatCount, formatDuration, formatShare } from '../../../model/base/units';
import type { Budget } from '../../../model/diagnosis/budget';
import type { Stretch } from '../../../model/diagnosis/stretch';
import { TASK_PHASES } from '../../../model/diagnosis/task-phases';
import { networkCapacityBytesPerSec, type Metric } from '../../../model/nodes/node-series';
import type { Thresholds } from '../../thresholds';
import { at, resample } from '../grid';
import type { Machine } from '../nodes/placement';

export interface StretchUse {
  fromMs: number;
  toMs: number;
  clockOffsetMs: number;
  budget: Budget;
  /** On average, while stages ran. */
  slots: number;
  /** Those that ran tasks in it. */
  machines: Machine[];
}

type Limit = Stretch['limit'];

const MOST = 0.5;

/** Over the stretch. NaN without samples for most of it. */
function levelOf({ fromMs, toMs, clockOffsetMs }: StretchUse, { node }: Machine, name: Metric): number {
  const grid = { startMs: fromMs, stepMs: toMs - fromMs, length: 1 };
  return node ? at(resample(grid, node.samples, name, clockOffsetMs), 0) : NaN;
}

function fullLink(use: StretchUse, thresholds: Thresholds): Limit | undefined {
  const shareOf = (machine: Machine): number =>
    Math.max(levelOf(use, machine, 'rxBytesPerSec'), levelOf(use, machine, 'txBytesPerSec')) /
    ((machine.node && networkCapacityBytesPerSec(machine.node.inventory)) ?? NaN);
  const fullest = highestBy(use.machines, shareOf);
  if (!fullest || shareOf(fullest) < thresholds['network-saturation.fullShare']) return undefined;
  const message = `The network: the link of ${fullest.host} was ${formatShare(Math.min(1, shareOf(fullest)))} full.`;
  return { kind: 'network', message };
}

function fullDisk(use: StretchUse, thresholds: Thresholds): Limit | undefined {
  for (const machine of use.machines) {
    const [queued, ms] = [levelOf(use, machine, 'diskQueueDepth'), levelOf(use, machine, 'diskLatencyMs')];
    if (queued >= thresholds['disk-saturation.queueDepth'] && ms >= thresholds['disk-saturation.latencyMs'])
      return {
        kind: 'disk',
        message: `The disk: ${machine.host} had ${formatCount(queued)} requests queued, which took ${formatDuration(ms)} each.`,
      };
  }
  return undefined;
}

/** The first resource that was used up, going from those that stall tasks to those that tasks are meant to use. */
export function limitOf(use: StretchUse, thresholds: Thresholds): Limit {
  const { budget, machines, slots } = use;
  const wallMs = use.toMs - use.fromMs;
  const taskMs = sum(TASK_PHASES.map((phase) => budget[phase]));
  const restShare = (budget.driverMs + budget.startUpMs) / wallMs;
  if (restShare >= MOST) {
    const cause = budget.startUpMs > budget.driverMs ? 'Start-up' : 'The driver';
    return { kind: 'driver', message: `${cause}: no stage ran for ${formatShare(restShare)} of this time.` };
  }
  if (budget.unrecordedMs >= MOST * wallMs)
    return { kind: 'unknown', message: 'Not known: too many of the tasks of this time are not on record.' };

  const cpu = mean(machines.map((machine) => levelOf(use, machine, 'cpuBusy')));
  const isCpuFull = cpu >= thresholds['cpu.fullShare'];
  const device = isCpuFull ? undefined : (fullLink(use, thresholds) ?? fullDisk(use, thresholds));
  if (device) return device;
  const busyShare = taskMs / (taskMs + budget.idleSlotsMs + budget.unrecordedMs);
  const slotUse = `${formatCount(busyShare * slots)} of ${formatCount(slots)} slots were busy on average`;
  if (!(slots > 0) && taskMs === 0)
    return { kind: 'slots', message: 'Executors: stages were waiting, and there was none to run them.' };
  if (budget.idleSlotsMs > 0 && busyShare < thresholds['slots.fullShare'])
    return { kind: 'tasks', message: `Too few tasks at once: ${slotUse}.` };

  const waits = [
    ['gc', 'gcMs', 'gc-pressure.taskShare', 'Garbage collection'],
    ['shuffle', 'fetchWaitMs', 'network-saturation.waitShare', 'Waiting for shuffle blocks'],
    ['scheduling', 'schedulingMs', 'tiny-tasks.overheadShare', 'Starting and ending tasks'],
  ] as const;
  for (const [kind, part, threshold, subject] of waits) {
    const share = budget[part] / taskMs;
    if (share >= thresholds[threshold])
      return { kind, message: `${subject}: it took ${formatShare(share)} of the tasks' time.` };
  }
  if (isCpuFull) {
    const sys = mean(machines.map((machine) => levelOf(use, machine, 'cpuSys')));
    const message = `CPU: the nodes that ran tasks were ${formatShare(cpu)} busy, and ${formatShare(sys)} in the kernel.`;
    return { kind: 'cpu', message };
  }
  const nodes = Number.isNaN(cpu)
    ? 'Without node data, what the tasks themselves waited for is not known'
    : `Their nodes' CPUs were ${formatShare(cpu)} busy`;
  return { kind: 'slots', message: `Task slots: ${slotUse}. ${nodes}.` };
}
