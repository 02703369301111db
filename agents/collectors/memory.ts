import type { Collector, Roots } from './collector';
import { field, keepOpen } from './kernel-files';

export function memoryCollector(roots: Roots): Collector {
  const readMeminfo = keepOpen(`${roots.proc}/meminfo`);
  return {
    name: 'memory',
    read() {
      const text = readMeminfo();
      const bytes = (name: string): number => (field(text, name) ?? NaN) * 1024;
      // Kernels before 3.14 have no MemAvailable.
      const availableBytes = text.includes('MemAvailable')
        ? bytes('MemAvailable')
        : bytes('MemFree') + bytes('Buffers') + bytes('Cached');
      const usedBytes = Math.max(0, bytes('MemTotal') - availableBytes);
      if (Number.isNaN(usedBytes)) return {};
      const swapTotalBytes = bytes('SwapTotal');
      const swapUsedBytes = swapTotalBytes - bytes('SwapFree');
      return {
        memory: { usedBytes, availableBytes, ...(swapUsedBytes >= 0 && { swapUsedBytes, swapTotalBytes }) },
      };
    },
  };
}
