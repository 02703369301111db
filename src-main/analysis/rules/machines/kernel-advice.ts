import { formatCount, formatShare } from '../../../model/base/units';
import type { Fact, Fix } from '../../../model/diagnosis/finding';
import type { Metric } from '../../../model/nodes/node-series';
import { at } from '../../facts/grid';
import type { KernelSpell } from '../../facts/nodes/kernel-causes';
import { meanOver } from '../../facts/nodes/spells';
import { fact } from '../rule';

const THP_FILES = ['enabled', 'defrag'].map((file) => `/sys/kernel/mm/transparent_hugepage/${file}`);

const THP_OFF = THP_FILES.map((file) => `echo never | sudo tee ${file}`);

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
            ...THP_OFF,
            `printf 'w %s - - - - never\\n' ${THP_FILES.join(' ')} | sudo tee /etc/tmpfiles.d/no-thp.conf`,
          ],
        ),
      };
    case 'huge-page-faults':
      return {
        headline: 'Clearing new huge pages',
        reason: `The kernel handed out ${perSec('thpFaultsPerSec')} transparent huge pages a second, and must clear each one whole. Compaction stalls did not rise.`,
        facts: fact('Huge page faults', level('thpFaultsPerSec'), 'perSec'),
        fix: fix(
          'Reuse large buffers and arrays instead of allocating one for each record. If the job writes to only a little of each, turning transparent huge pages off helps too.',
          'If the job fills its buffers, turning huge pages off makes it slower: try it on one host first.',
          THP_OFF,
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
      const owned = `Spark's own processes account for ${formatShare(ownedShare)} of that`;
      const facts = [
        ...fact("Kernel time in Spark's processes", ownedShare, 'share'),
        ...fact('Read and write calls', ioCallsPerSec, 'perSec'),
      ];
      const ruledOut = 'Huge pages, swap, faults and context switches are not the cause.';
      const buffers = 'Buffers take a little memory, and must be flushed before the task ends.';
      if (ioCallsPerSec >= 50_000) {
        return {
          headline: 'Small reads and writes',
          reason: `${owned}, with ${formatCount(Number(ioCallsPerSec.toPrecision(2)))} read and write calls a second on ${worker.host}. ${ruledOut}`,
          facts,
          fix: fix(
            "Buffer the reads and writes in the tasks' own code: open each file or socket once a partition (mapPartitions), with a buffer of 64 KiB or more, and do not flush for each record.",
            buffers,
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
