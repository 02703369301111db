import { formatDuration, formatList, formatShare } from '../../../model/base/units';
import type { FixKind } from '../../../model/diagnosis/fix-plan';
import {
  coresOf,
  offCpuShare,
  stagesDuring,
  withinCores,
  type Activity,
  type Worker,
} from '../../facts/activity';
import { at, longestEpisode, stepsWhere } from '../../facts/grid';
import { findKernelCause, kernelCpu, kernelShare, type KernelSpell } from '../../facts/nodes/kernel-causes';
import { allSteps, lasting, meanOver } from '../../facts/nodes/spells';
import { relief } from '../../replay/changes';
import { MODELLED } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import { byCause, fact, hostsOf, type Draft, type Rule, type Some } from '../rule';
import { describeKernelCause } from './kernel-advice';

/** What a job without this fault still spends in the kernel; only time beyond it is priced. */
const ORDINARY_KERNEL_SHARE = 0.1;

const MENDS: Partial<Record<KernelSpell['cause'], FixKind>> = {
  thp: 'os',
  swap: 'os',
  neighbour: 'os',
  interrupts: 'os',
  unattributed: 'inspect',
};

function spellAbove(
  activity: Activity,
  worker: Worker,
  leastShare: number,
  thresholds: Thresholds,
): KernelSpell | undefined {
  const high = stepsWhere(activity, (step) => {
    if (!(at(worker.running, step) >= 0.5 && kernelShare(worker, step) >= leastShare)) return false;
    const tasks = withinCores(worker, at(worker.running, step));
    // A nearly idle machine is mostly kernel time too, so the amount matters as well as the share.
    return (
      kernelCpu(worker, step) * coresOf(worker) >=
      thresholds['sys-time.kernelCoresPerTask'] * Math.max(tasks, withinCores(worker, 1))
    );
  });
  const steps = lasting(activity, high, thresholds);
  return steps.length > 0 ? findKernelCause(activity, { worker, steps }, thresholds) : undefined;
}

/** Honest I/O can take a third of the CPU in the kernel. Huge page stalls and swapping are never honest work. */
function findSpell(activity: Activity, worker: Worker, thresholds: Thresholds): KernelSpell | undefined {
  const mild = spellAbove(activity, worker, thresholds['sys-time.memoryKernelShare'], thresholds);
  if (mild?.cause === 'thp' || mild?.cause === 'swap') return mild;
  return spellAbove(activity, worker, thresholds['sys-time.kernelShare'], thresholds);
}

function toDraft(activity: Activity, spells: Some<KernelSpell>): Draft {
  const share = meanOver(spells, ({ worker }, step) => kernelShare(worker, step));
  const steps = allSteps(spells);
  const lastedMs = steps.size * activity.stepMs;
  const hosts = hostsOf(spells);
  const { headline, reason, facts, fix } = describeKernelCause(spells);

  const stages = stagesDuring(activity, steps);
  const blamedMs = relief(
    activity,
    spells.map(({ worker }) => worker),
    (worker, step) =>
      (Math.max(0, kernelShare(worker, step) - ORDINARY_KERNEL_SHARE) / (1 - ORDINARY_KERNEL_SHARE)) *
      (1 - offCpuShare(worker, step)),
  );
  return {
    cause: spells[0].cause,
    title: `${headline} put ${formatShare(share)} of CPU time in the kernel on ${formatList(hosts)}`,
    stages,
    hosts,
    evidence: {
      summary: `For ${formatDuration(lastedMs)} while tasks ran, ${formatShare(share)} of the CPU time in use went to the kernel. ${reason}`,
      facts: [
        ...fact('Kernel share of busy CPU', share, 'share'),
        ...fact('Time affected', lastedMs, 'ms'),
        ...facts,
      ],
      ...longestEpisode(activity, steps),
    },
    remedy: { stages, blamedMs, confidence: MODELLED },
    fix,
    mends: MENDS[spells[0].cause],
  };
}

export const sysTime: Rule = {
  name: 'sys-time',
  mends: 'code',
  needsAgent: true,
  check(activity, thresholds) {
    const spells = activity.workers.flatMap(
      (worker) => (worker.node && findSpell(activity, worker, thresholds)) ?? [],
    );
    return byCause(spells, (group) => toDraft(activity, group));
  },
};
