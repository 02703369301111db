<script lang="ts">
  import { sum } from '../../../src-main/model/base/statistics';
  import { formatMiB } from '../../../src-main/model/base/units';
  import type { MemoryPlan } from '../../../src-main/model/planning/plan';
  import SegmentBar from '../../charts/SegmentBar.svelte';
  import SegmentKey from '../../charts/SegmentKey.svelte';
  import { MEMORY_COLOURS, type Segment } from '../../charts/segments';

  /** `runningMiB` is what the partitions that run at once hold. */
  const { plan, runningMiB }: { plan: MemoryPlan; runningMiB?: number } = $props();

  const part = (name: string, size: number, colour: string): Segment => ({
    size,
    colour,
    apart: name !== 'Reserved',
    title: `${name} ${formatMiB(size)}`,
  });
  const parts = (userMiB: number, storageMiB: number, executionMiB: number): Segment[] => [
    part('Reserved', plan.regions.reservedMiB, MEMORY_COLOURS.reserved),
    part('User', userMiB, MEMORY_COLOURS.user),
    part('Storage', storageMiB, MEMORY_COLOURS.storage),
    part('Execution', executionMiB, MEMORY_COLOURS.execution),
  ];
  const regions = $derived(parts(plan.regions.userMiB, plan.regions.storageMiB, plan.regions.executionMiB));
  const needs = $derived(
    parts(plan.model.userMiB, plan.model.storageMiB, plan.model.executionMiB || (runningMiB ?? 0)),
  );
  const total = $derived(Math.max(...[regions, needs].map((all) => sum(all.map(({ size }) => size)))));
  const described = (segments: Segment[]): string => segments.map(({ title }) => title).join(', ');
</script>

<SegmentBar name="Regions" label="Regions: {described(regions)}" segments={regions} {total} />
<SegmentBar name="The data" label="The data: {described(needs)}" segments={needs} {total} />
<SegmentKey segments={regions} />
