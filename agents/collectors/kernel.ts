import type { KernelReading } from '../../src-main/model/nodes/node';
import type { Collector, Roots } from './collector';
import { createCounters } from './counters';
import { field, keepOpen } from './kernel-files';

const VMSTAT_FIELDS: [keyof KernelReading, string][] = [
  ['faultsPerSec', 'pgfault'],
  ['majorFaultsPerSec', 'pgmajfault'],
  ['swapInPagesPerSec', 'pswpin'],
  ['swapOutPagesPerSec', 'pswpout'],
  ['thpFaultsPerSec', 'thp_fault_alloc'],
  ['thpFallbacksPerSec', 'thp_fault_fallback'],
  ['thpCollapsesPerSec', 'thp_collapse_alloc'],
  ['compactionStallsPerSec', 'compact_stall'],
];

/** These counters are the whole machine's, whatever the agent's scope. */
export function kernelCollector(roots: Roots): Collector {
  const readStat = keepOpen(`${roots.proc}/stat`);
  const readVmstat = keepOpen(`${roots.proc}/vmstat`);
  const nextPass = createCounters();
  return {
    name: 'kernel',
    read(nowMs) {
      const pass = nextPass(nowMs);
      const kernel: KernelReading = { contextSwitchesPerSec: pass.perSec('ctxt', field(readStat(), 'ctxt')) };
      const vmstat = readVmstat();
      for (const [rate, name] of VMSTAT_FIELDS) kernel[rate] = pass.perSec(name, field(vmstat, name));
      return { kernel };
    },
  };
}
