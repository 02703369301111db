import { InputError } from '../model/errors';

/** The limits that users may override. docs/findings.md gives the reason for each. */
export const DEFAULT_THRESHOLDS = {
  'severity.warningShare': 0.03,
  'severity.criticalShare': 0.2,
  'sustain.seconds': 5,
  'sustain.withinSeconds': 30,
  'cpu-imbalance.idleCpuShare': 0.35,
  'cpu-imbalance.lostShare': 0.2,
  'cpu-imbalance.skewRatio': 3,
  'cpu-imbalance.slowRatio': 2,
  'sys-time.kernelShare': 0.5,
  'sys-time.memoryKernelShare': 0.3,
  'sys-time.kernelCoresPerTask': 0.25,
  'sys-time.compactionStallsPerCoreSec': 1,
  'sys-time.thpFaultsPerCoreSec': 1000,
  'sys-time.faultsPerCoreSec': 100_000,
  'sys-time.switchesPerCoreSec': 50_000,
  'sys-time.swapPagesPerSec': 1000,
  'network-saturation.fullShare': 0.85,
  'network-saturation.waitShare': 0.25,
  'network-saturation.flatSeconds': 8,
  'executor-imbalance.slotRatio': 1.5,
  'executor-imbalance.oversubscription': 2,
  'executor-imbalance.strandedShare': 0.4,
  'executor-imbalance.leastMiBPerTask': 256,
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
