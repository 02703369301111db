import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MIB } from '../../model/base/units';
import { executorFootprintBytes } from '../../model/run/spark-settings';
import { evenLayout } from './even-layout';

test('every layout fits its node, in values that Spark accepts', () => {
  const size = (most: number) => fc.integer({ min: 1, max: most });
  let fitted = 0;
  fc.assert(
    fc.property(
      size(192),
      size(1024),
      size(256),
      size(32),
      size(4),
      fc.nat(4),
      (nodeCores, nodeGiB, wantedCores, gibPerCore, taskCpus, offHeapGiB) => {
        fc.pre(taskCpus <= nodeCores);
        const settings = {
          'spark.task.cpus': `${taskCpus}`,
          'spark.memory.offHeap.enabled': 'true',
          'spark.memory.offHeap.size': `${offHeapGiB}g`,
        };
        const nodeMemoryBytes = nodeGiB * 1024 * MIB;
        const layout = evenLayout({
          settings,
          nodeCount: 3,
          nodeCores,
          nodeMemoryBytes,
          wantedCores,
          wantedHeapBytesPerCore: gibPerCore * 1024 * MIB,
        });
        if (!layout) return;
        fitted++;
        expect(layout.slotsPerNode).toBeGreaterThan(0);
        expect(layout.executorsPerNode * layout.executorCores).toBeLessThanOrEqual(nodeCores);
        expect(layout.executorCores % taskCpus).toBe(0);
        expect(layout.executorsPerNode * executorFootprintBytes(settings, layout.heapMiB * MIB)).toBeLessThan(
          nodeMemoryBytes,
        );
        expect(layout.heapMiB).toBeGreaterThanOrEqual(450);
        expect(layout.conf['spark.executor.memory']).toMatch(/^\d+[mg]$/);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
  expect(fitted).toBeGreaterThan(300);
});
