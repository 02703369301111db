import { InputError } from '../model/base/errors';

/** The limits that users may override. docs/reference/thresholds.md gives the reason for each. */
export const DEFAULT_THRESHOLDS = {
  'severity.noticeShare': 0.01,
  'severity.noticeSeconds': 2,
  'severity.warningShare': 0.03,
  'severity.warningSeconds': 3,
  'severity.criticalShare': 0.2,
  'sustain.seconds': 5,
  'sustain.withinSeconds': 30,
  'replay.withholdShare': 0.25,
  'cpu.fullShare': 0.85,
  'slots.fullShare': 0.75,
  'layout.gainShare': 0.1,
  'slow-task.ratio': 2,
  'slow-task.extraSeconds': 2,
  'cpu-imbalance.idleCpuShare': 0.35,
  'cpu-imbalance.lostShare': 0.2,
  'cpu-imbalance.localShare': 0.8,
  'sys-time.kernelShare': 0.5,
  'sys-time.memoryKernelShare': 0.3,
  'sys-time.kernelCoresPerTask': 0.25,
  'sys-time.ownerShare': 0.5,
  'sys-time.riseRatio': 3,
  'sys-time.compactionStallsPerCoreSec': 1,
  'sys-time.thpFaultsPerCoreSec': 1000,
  'sys-time.faultsPerCoreSec': 100_000,
  'sys-time.switchesPerCoreSec': 50_000,
  'sys-time.swapPagesPerSec': 1000,
  'network-saturation.fullShare': 0.85,
  'network-saturation.waitShare': 0.25,
  'network-saturation.ownShare': 0.3,
  'network-saturation.flatSeconds': 8,
  'network-saturation.flatShare': 0.88,
  'network-saturation.leastMBPerSec': 1,
  'network-saturation.resentShare': 0.01,
  'executor-imbalance.slotRatio': 1.5,
  'executor-imbalance.oversubscription': 2,
  'executor-imbalance.strandedShare': 0.4,
  'executor-imbalance.leftShare': 0.05,
  'idle-cores.spareShare': 0.3,
  'late-executors.registeredShare': 0.8,
  'slow-startup.waitSeconds': 5,
  'slow-startup.leastMBPerSec': 1,
  'slow-startup.inboundRatio': 5,
  'low-parallelism.idleShare': 0.3,
  'low-parallelism.taskSeconds': 5,
  'low-parallelism.rampSeconds': 60,
  'tiny-tasks.leastWaves': 20,
  'tiny-tasks.taskMs': 100,
  'tiny-tasks.overheadShare': 0.3,
  'tiny-tasks.inputKiB': 4096,
  'memory-pressure.spillMiBPerSec': 80,
  'gc-pressure.taskShare': 0.2,
  'gc-pressure.roomyShare': 0.35,
  'memory-waste.leastGibHours': 1,
  'memory-waste.peakShare': 0.35,
  'memory-waste.leastGiB': 4,
  'memory-waste.workSeconds': 60,
  'cache-pressure.heldShare': 0.9,
  'cache-pressure.poolShare': 0.3,
  'heavy-closure.deserializeMs': 50,
  'heavy-closure.taskShare': 0.2,
  'heavy-closure.leastTasks': 8,
  'data-skew.dataRatio': 3,
  'data-skew.explainedShare': 0.25,
  'data-skew.leastKiB': 16,
  'data-skew.leastRecords': 1000,
  'straggler.ratio': 3,
  'straggler.runningSeconds': 25,
  'straggler.mostShare': 0.1,
  'slow-node.lostShare': 0.2,
  'slow-node.stealSeconds': 30,
  'slow-node.ratio': 1.5,
  'slow-node.leastTasks': 5,
  'disk-saturation.queueDepth': 4,
  'disk-saturation.latencyMs': 10,
  'disk-saturation.waitShare': 0.2,
  'disk-saturation.ownShare': 0.3,
  'avoidable-shuffle.broadcastMiB': 100,
  'avoidable-shuffle.sizeRatio': 10,
  'avoidable-shuffle.spreadRatio': 2,
  'driver-bound.pauseSeconds': 2,
  'driver-bound.resultMiB': 16,
  'driver-bound.runShare': 0.2,
};

export type Thresholds = typeof DEFAULT_THRESHOLDS;

/** Applies one `name=value` override. */
export function withThreshold(thresholds: Thresholds, assignment: string): Thresholds {
  const [name = '', text = ''] = assignment.split('=').map((part) => part.trim());
  if (!Object.hasOwn(thresholds, name)) {
    throw new InputError(
      `There is no threshold named "${name}". These exist: ${Object.keys(thresholds).join(', ')}.`,
    );
  }
  const value = Number(text);
  const isShare = name.endsWith('Share');
  if (!(value > 0 && value <= (isShare ? 1 : Number.MAX_SAFE_INTEGER))) {
    throw new InputError(
      `Threshold ${name} needs a number above 0${isShare ? ' and at most 1' : ''}, not "${text}".`,
    );
  }
  return { ...thresholds, [name]: value };
}
