import { groupBy, sum } from '../../model/statistics';
import { formatDuration, formatList, formatShare } from '../../model/units';
import { coresOf, stagesDuring, withinCores, type Activity, type Worker } from '../activity';
import { at, longestEpisode, stepsWhere } from '../grid';
import { describeKernelCause } from '../kernel-advice';
import { findKernelCause, kernelCpu, type KernelSpell } from '../kernel-causes';
import { allSteps, fact, hostsOf, lasting, meanOver, price, type Draft, type Rule } from '../rule';
import type { Thresholds } from '../thresholds';

/** What a job without this fault still spends in the kernel; only time beyond it is priced. */
const ORDINARY_KERNEL_SHARE = 0.1;

function kernelShare(worker: Worker, step: number): number {
  return kernelCpu(worker, step) / (kernelCpu(worker, step) + at(worker.metric('cpuUser'), step));
}

function spellAbove(
  activity: Activity,
  worker: Worker,
  leastShare: number,
  thresholds: Thresholds,
): KernelSpell | undefined {
  const high = stepsWhere(activity, (step) => {
    const tasks = withinCores(worker, at(worker.running, step));
    // A nearly idle machine is mostly kernel time too, so the amount matters as well as the share.
    const enough =
      kernelCpu(worker, step) * coresOf(worker) >=
      thresholds['sys-time.kernelCoresPerTask'] * Math.max(tasks, withinCores(worker, 1));
    return at(worker.running, step) >= 0.5 && enough && kernelShare(worker, step) >= leastShare;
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

function toDraft(activity: Activity, spells: [KernelSpell, ...KernelSpell[]]): Draft {
  const share = meanOver(spells, ({ worker }, step) => kernelShare(worker, step));
  const steps = allSteps(spells);
  const lastedMs = steps.size * activity.stepMs;
  const hosts = hostsOf(spells);
  const { headline, reason, facts, fix } = describeKernelCause(spells);

  const lostShares = new Map<number, number>();
  for (const { worker, steps: own } of spells) {
    for (const step of own) {
      const excess = (kernelShare(worker, step) - ORDINARY_KERNEL_SHARE) / (1 - ORDINARY_KERNEL_SHARE);
      const part = at(worker.running, step) / at(activity.running, step);
      lostShares.set(step, sum([lostShares.get(step) ?? 0, excess * part]));
    }
  }
  return {
    cause: spells[0].cause,
    title: `${headline} put ${formatShare(share)} of CPU time in the kernel on ${formatList(hosts)}`,
    stageIds: stagesDuring(activity, steps),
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
    saving: price(activity, lostShares.values(), 0.5),
    fix,
  };
}

export const sysTime: Rule = {
  name: 'sys-time',
  check(activity, thresholds) {
    const spells = activity.workers.flatMap(
      (worker) => (worker.node && findSpell(activity, worker, thresholds)) ?? [],
    );
    return Array.from(groupBy(spells, ({ cause }) => cause).values(), (group) => toDraft(activity, group));
  },
};
