<script lang="ts">
  import { counted, formatMiB } from '../../../src-main/model/base/units';
  import type { ClusterPlan, PackedNodes } from '../../../src-main/model/planning/plan';
  import SegmentBar from '../../charts/SegmentBar.svelte';
  import SegmentKey from '../../charts/SegmentKey.svelte';
  import { MEMORY_COLOURS, type Segment } from '../../charts/segments';

  const { plan }: { plan: ClusterPlan } = $props();

  /** More executors than this on a node are drawn as one. */
  const MOST_DRAWN = 100;

  const part = (name: string, size: number, colour: string, apart = false): Segment => ({
    size,
    colour,
    apart,
    title: `${name} ${formatMiB(size)}`,
  });

  const container = $derived.by(() => {
    const { heapMiB, offHeapMiB, pythonMiB, containerMiB } = plan.model;
    return [
      part('Heap', heapMiB, MEMORY_COLOURS.heap, true),
      part('Overhead and rounding', containerMiB - heapMiB - offHeapMiB - pythonMiB, MEMORY_COLOURS.overhead),
      part('Off-heap', offHeapMiB, MEMORY_COLOURS.offHeap),
      part('Python', pythonMiB, MEMORY_COLOURS.python),
    ];
  });
  const largest = $derived({
    cores: Math.max(...plan.nodes.map(({ cores }) => cores)),
    mib: Math.max(...plan.nodes.map(({ memoryMiB }) => memoryMiB)),
  });

  function repeated(each: Segment[], times: number): Segment[] {
    return times > MOST_DRAWN
      ? each.map((one) => ({ ...one, size: one.size * times }))
      : Array.from({ length: times }, () => each).flat();
  }

  /** A smaller node's bar ends early, so that all are on one scale. */
  function toScale(used: Segment[], size: number, total: number): Segment[] {
    const free = size - used.reduce((all, one) => all + one.size, 0);
    return [
      ...used,
      { size: free, colour: 'none', title: 'Free' },
      { size: total - size, colour: 'var(--panel)', title: '' },
    ];
  }

  function coresOf({ cores, reserveCores, driverCores, executors }: PackedNodes): Segment[] {
    const { executorCores } = plan.model;
    const used = [
      { size: reserveCores, colour: MEMORY_COLOURS.system, title: 'For the OS' },
      { size: driverCores, colour: MEMORY_COLOURS.driver, title: 'Room for the driver', apart: true },
      ...repeated(
        [
          {
            size: executorCores,
            colour: MEMORY_COLOURS.heap,
            title: `An executor's ${counted(executorCores, 'core')}`,
            apart: true,
          },
        ],
        executors,
      ),
    ];
    return toScale(used, cores, largest.cores);
  }

  const keptOf = ({ reserveMiB, driverMiB }: PackedNodes): Segment[] => [
    part('OS', reserveMiB, MEMORY_COLOURS.system),
    part('Room for the driver', driverMiB, MEMORY_COLOURS.driver, true),
  ];
</script>

{#each plan.nodes as nodes, index (index)}
  {@const { count, cores, memoryMiB, executors } = nodes}
  <p>
    <b>{counted(executors, 'executor')}</b> on {count === 1 ? 'a node' : `each of ${count} nodes`} with {counted(
      cores,
      'core',
    )} and {formatMiB(memoryMiB)}
  </p>
  <SegmentBar
    name="Cores"
    label="Executors take {executors * plan.model.executorCores} of {counted(cores, 'core')}"
    segments={coresOf(nodes)}
    total={largest.cores}
  />
  <SegmentBar
    name="Memory"
    label="Executors take {formatMiB(executors * plan.model.containerMiB)} of {formatMiB(memoryMiB)}"
    segments={toScale([...keptOf(nodes), ...repeated(container, executors)], memoryMiB, largest.mib)}
    total={largest.mib}
  />
{/each}
<SegmentKey
  segments={[
    {
      size: Math.max(...plan.nodes.map(({ reserveMiB }) => reserveMiB)),
      colour: MEMORY_COLOURS.system,
      title: 'OS',
    },
    part('Driver', plan.model.driverMiB, MEMORY_COLOURS.driver),
    ...container,
  ]}
/>
