import type { Fact, Fix } from '../model/finding';
import type { Metric, ProcessSeries } from '../model/node-series';
import { highestBy, mean, sum } from '../model/statistics';
import { cell, firstRowAbove } from '../model/table';
import { formatCount, formatShare } from '../model/units';
import { coresOf, type Activity, type Worker } from './activity';
import { at, stepOf, stepStartMs, stepsWhere } from './grid';
import { fact, meanOver, type Spell } from './rule';
import type { Thresholds } from './thresholds';

export type KernelCause =
  | 'thp'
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

/** A counter has "risen" when it is this many times its level while tasks ran without the fault. */
const RISE = 3;
/** Above this much CPU, what another process takes is taken from the tasks. */
const CONTENDED_CPU = 0.85;
const KERNEL_MEMORY_THREADS = /^(kswapd|kcompactd|khugepaged|ksoftirqd)/;

/** The share of the worker's cores that ran the kernel, interrupts included. */
export function kernelCpu(worker: Worker, step: number): number {
  return at(worker.metric('cpuSys'), step) + (at(worker.metric('cpuIrq'), step) || 0);
}

/** A process's mean over the spell. A step in which it was not reported counts as nothing. */
function processMean(
  activity: Activity,
  { samples }: ProcessSeries,
  name: 'sysCores' | 'ioCallsPerSec',
  steps: readonly number[],
): number {
  const wanted = new Set(steps);
  const { clockOffsetMs } = activity.run;
  const amounts: number[] = [];
  for (
    let row = firstRowAbove(samples, 'timeMs', stepStartMs(activity, at(steps, 0)) + clockOffsetMs);
    row < samples.length;
    row++
  ) {
    const intervalMs = cell(samples, 'intervalMs', row);
    const middleMs = cell(samples, 'timeMs', row) - clockOffsetMs - intervalMs / 2;
    if (wanted.has(stepOf(activity, middleMs))) amounts.push(cell(samples, name, row) * intervalMs);
  }
  return Number.isNaN(mean(amounts)) ? NaN : sum(amounts) / (steps.length * activity.stepMs);
}

/** Names what the kernel was doing. Undefined when its time was another process's and cost the tasks nothing. */
export function findKernelCause(
  activity: Activity,
  spell: Spell,
  thresholds: Thresholds,
): KernelSpell | undefined {
  const { worker, steps } = spell;
  const inSpell = new Set(steps);
  const calmSteps = stepsWhere(activity, (step) => at(worker.running, step) >= 0.5 && !inSpell.has(step));
  const level = (name: Metric, when = steps): number =>
    mean(when.map((step) => at(worker.metric(name), step)));
  const kernelCores = mean(steps.map((step) => kernelCpu(worker, step))) * coresOf(worker);
  const rose = (name: Metric, perCoreSec: number): boolean =>
    level(name) >= perCoreSec * kernelCores &&
    !(calmSteps.length >= 3 && level(name) < RISE * level(name, calmSteps));

  const processes = Array.from(worker.node?.processes.values() ?? [], (process) => ({
    process,
    isOurs:
      process.role === 'driver' ||
      (process.role === 'executor' && (process.appId ?? activity.run.app.id) === activity.run.app.id),
    share: processMean(activity, process, 'sysCores', steps) / kernelCores,
  })).filter(({ process, share }) => share > 0 && !KERNEL_MEMORY_THREADS.test(process.name));
  const ours = processes.filter(({ isOurs }) => isOurs);
  const others = processes.filter(({ isOurs }) => !isOurs);
  const blame = (cause: KernelCause, owners = ours): KernelSpell => ({
    ...spell,
    cause,
    ioCallsPerSec:
      sum(ours.map(({ process }) => processMean(activity, process, 'ioCallsPerSec', steps))) || NaN,
    suspect: highestBy(owners, ({ share }) => share)?.process,
    ownedShare: Math.min(1, sum(owners.map(({ share }) => share))),
  });

  if (blame('neighbour', others).ownedShare >= 0.5)
    return level('cpuBusy') >= CONTENDED_CPU ? blame('neighbour', others) : undefined;
  const thpOn = ['always', 'madvise'].includes(worker.node?.inventory.thp?.enabled ?? '');
  // Drivers that want large buffers stall on compaction too, so stalls count only beside requests for huge pages.
  const wantsHugePages = level('thpFaultsPerSec') + level('thpFallbacksPerSec') > 0;
  const stalls =
    wantsHugePages && rose('compactionStallsPerSec', thresholds['sys-time.compactionStallsPerCoreSec']);
  if (thpOn && (stalls || rose('thpFaultsPerSec', thresholds['sys-time.thpFaultsPerCoreSec'])))
    return blame('thp');
  if (level('swapInPagesPerSec') + level('swapOutPagesPerSec') >= thresholds['sys-time.swapPagesPerSec'])
    return blame('swap');
  if (level('cpuIrq') >= level('cpuSys')) return blame('interrupts');
  if (rose('faultsPerSec', thresholds['sys-time.faultsPerCoreSec'])) return blame('page-faults');
  if (rose('contextSwitchesPerSec', thresholds['sys-time.switchesPerCoreSec']))
    return blame('context-switches');
  return blame(blame('system-calls').ownedShare >= 0.5 ? 'system-calls' : 'unattributed');
}

const THP_FILES = ['enabled', 'defrag'].map((file) => `/sys/kernel/mm/transparent_hugepage/${file}`);

export function describeKernelCause(spells: [KernelSpell, ...KernelSpell[]]): {
  headline: string;
  reason: string;
  facts: Fact[];
  fix: Fix;
} {
  const [{ cause, worker, suspect, ownedShare, ioCallsPerSec }] = spells;
  const level = (name: Metric): number =>
    meanOver(spells, (spell, step) => at(spell.worker.metric(name), step));
  const perSec = (name: Metric): string => formatCount(Number(level(name).toPrecision(2)));
  const fix = (summary: string, risk: string, commands: string[] = []): Fix => ({
    summary,
    risk,
    commands,
    conf: {},
  });
  const profile = 'sudo perf top --all-kernel';

  switch (cause) {
    case 'thp':
      return {
        headline: 'Transparent huge pages',
        reason: `THP is set to "${worker.node?.inventory.thp?.enabled ?? ''}", with ${perSec('compactionStallsPerSec')} compaction stalls and ${perSec('thpFaultsPerSec')} huge page faults a second.`,
        facts: [
          ...fact('Compaction stalls', level('compactionStallsPerSec'), 'perSec'),
          ...fact('Huge page faults', level('thpFaultsPerSec'), 'perSec'),
        ],
        fix: fix(
          'Turn off transparent huge pages and their defragmentation on these hosts, then restart the executors. The last command keeps that across reboots.',
          'Other programs on these hosts that gain from huge pages may slow by a few percent.',
          [
            ...THP_FILES.map((file) => `echo never | sudo tee ${file}`),
            `printf 'w %s - - - - never\\n' ${THP_FILES.join(' ')} | sudo tee /etc/tmpfiles.d/no-thp.conf`,
          ],
        ),
      };
    case 'swap':
      return {
        headline: 'Swapping',
        reason: `${perSec('swapInPagesPerSec')} pages a second were swapped in and ${perSec('swapOutPagesPerSec')} out.`,
        facts: [
          ...fact('Pages swapped in', level('swapInPagesPerSec'), 'perSec'),
          ...fact('Memory available', level('memoryAvailableBytes'), 'bytes'),
        ],
        fix: fix(
          'Lower spark.executor.memory or run fewer executors a node, until heaps, overhead and Python workers fit in memory. Then have the kernel drop file cache before it swaps.',
          'With less heap tasks may spill; with less swapping, a node that is still too full kills a process.',
          ['sudo sysctl vm.swappiness=1'],
        ),
      };
    case 'neighbour':
      return {
        headline: 'Another process',
        reason: `${formatShare(ownedShare)} of that was outside this application, most in ${suspect?.name ?? ''} (pid ${suspect?.pid ?? 0}) on ${worker.host}, and no core was free.`,
        facts: fact('Kernel time in other processes', ownedShare, 'share'),
        fix: fix(
          'Stop or move that process while Spark runs, or lower its priority.',
          'That process runs slower.',
          [`sudo renice -n 19 -p ${suspect?.pid ?? 0}`],
        ),
      };
    case 'interrupts':
      return {
        headline: 'Interrupt handling',
        reason: 'Most of that was hard and soft interrupts, which network packets usually cause.',
        facts: [
          ...fact('CPU in interrupts', level('cpuIrq'), 'share'),
          ...fact('TCP segments sent', level('segmentsOutPerSec'), 'perSec'),
        ],
        fix: fix(
          'Send fewer packets: shuffle less, in fewer and larger blocks. Check with ethtool -k that generic-receive-offload and tcp-segmentation-offload are on, and that irqbalance runs.',
          'Changing offloads can reset a link for a moment.',
          ['cat /proc/softirqs'],
        ),
      };
    case 'page-faults':
      return {
        headline: 'Page faults',
        reason: `Faults ran at ${perSec('faultsPerSec')} a second: memory is being mapped and touched for the first time, over and over.`,
        facts: fact('Page faults', level('faultsPerSec'), 'perSec'),
        fix: fix(
          'Reuse large buffers instead of allocating one for each record, and start no process for each record. If it is the heap that grows, add -XX:+AlwaysPreTouch and an -Xms equal to the heap to spark.executor.extraJavaOptions.',
          'A pre-touched heap takes all its memory, and some time, as the executor starts.',
        ),
      };
    case 'context-switches':
      return {
        headline: 'Context switching',
        reason: `Threads were switched ${perSec('contextSwitchesPerSec')} times a second, as happens when they contend for a lock or pass small messages.`,
        facts: fact('Context switches', level('contextSwitchesPerSec'), 'perSec'),
        fix: fix(
          'Pass records in batches to whatever the tasks talk to, remove locks that tasks share, and keep native libraries to one thread a task (spark.executorEnv.OMP_NUM_THREADS=1).',
          'Larger batches hold more memory.',
        ),
      };
    case 'system-calls': {
      const owned = `Spark's own processes made ${formatShare(ownedShare)} of it`;
      const facts = [
        ...fact("Kernel time in Spark's processes", ownedShare, 'share'),
        ...fact('Read and write calls', ioCallsPerSec, 'perSec'),
      ];
      const ruledOut = 'Huge pages, swap, faults and context switches do not account for it.';
      const buffers = 'Buffers take a little memory, and must be flushed before the task ends.';
      if (ioCallsPerSec >= 50_000) {
        return {
          headline: 'Small reads and writes',
          reason: `${owned}, with ${formatCount(Number(ioCallsPerSec.toPrecision(2)))} read and write calls a second on ${worker.host}. ${ruledOut}`,
          facts,
          fix: fix(
            "Buffer the reads and writes in the tasks' own code: open each file or socket once a partition (mapPartitions), with a buffer of 64 KiB or more, and do not flush for each record.",
            buffers,
            [profile],
          ),
        };
      }
      return {
        headline: "The job's system calls",
        reason: `${owned}. ${ruledOut}`,
        facts,
        fix: fix(
          'Find the busy call with the command below while the stage runs, then make it once a partition instead of once a record. Opening, listing and copying files are the usual ones.',
          buffers,
          [profile],
        ),
      };
    }
    case 'unattributed':
      return {
        headline: 'An unknown cause',
        reason:
          'No counter that the agent reads accounts for it, and no process that it can see owns it. Short-lived processes and kernel threads look like this.',
        facts: [],
        fix: fix(
          'Profile the kernel on that host while the stage runs.',
          'Profiling adds a few percent of load.',
          [profile],
        ),
      };
  }
}
