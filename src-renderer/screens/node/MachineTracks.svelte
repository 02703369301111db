<script lang="ts">
  import type { NodeTracks } from '../../../src-main/hub/screens/api-types';
  import type { TimeRange } from '../../charts/time/time-range';
  import MetricTrack from '../../charts/tracks/MetricTrack.svelte';
  import { highestValue, rateTop, TRACK_SERIES } from '../../charts/tracks/track-series';
  import TrackHeading from '../../charts/tracks/TrackHeading.svelte';
  import CoreTrack from './CoreTrack.svelte';

  const { tracks, range, cursorMs }: { tracks: NodeTracks; range: TimeRange; cursorMs?: number } = $props();

  const MEMORY = [...TRACK_SERIES.memory, { label: 'swap', colour: 'sys', outline: true }];
  const COUNTER_NAMES: Partial<Record<string, string>> = {
    contextSwitchesPerSec: 'Switches',
    faultsPerSec: 'Page faults',
    majorFaultsPerSec: 'Major faults',
    swapInPagesPerSec: 'Pages swapped in',
    swapOutPagesPerSec: 'Pages swapped out',
    thpFaultsPerSec: 'Huge page faults',
    thpFallbacksPerSec: 'Huge page fallbacks',
    thpCollapsesPerSec: 'Huge page collapses',
    compactionStallsPerSec: 'Compaction stalls',
    retransmitsPerSec: 'TCP resends',
  };

  const { inventory, cpu, memory, cores, links, disks, kernel } = $derived(tracks);
  const shared = $derived({ range, cursorMs });
  const linkTop = $derived(
    rateTop(
      links.map(({ spans }) => spans),
      links.map((link) => link.capacityBytesPerSec),
    ),
  );
  const diskTop = $derived(rateTop(disks.map(({ traffic }) => traffic)));
</script>

<TrackHeading
  title="CPU"
  series={TRACK_SERIES.cpu}
  note={cores.length > 0 ? 'a stronger tint is a busier core' : undefined}
/>
<MetricTrack
  label="All cores"
  subject="CPU"
  spans={cpu}
  series={TRACK_SERIES.cpu}
  unit="share"
  top={1}
  height={70}
  {...shared}
/>
{#if cores.length > 0}<CoreTrack {cores} {...shared} />{/if}

<TrackHeading
  title="Links"
  series={TRACK_SERIES.network}
  note={links.some((link) => link.capacityBytesPerSec) ? '╌ capacity' : 'capacity unknown'}
/>
{#each links as { name, spans, capacityBytesPerSec } (name)}
  <MetricTrack
    label={name}
    subject="Traffic"
    {spans}
    series={TRACK_SERIES.network}
    unit="bytesPerSec"
    top={linkTop}
    capacity={capacityBytesPerSec}
    height={44}
    {...shared}
  />
{/each}

{#if disks.length > 0}<TrackHeading title="Disks" series={TRACK_SERIES.disk} />{/if}
{#each disks as { name, traffic, queue, latency } (name)}
  <MetricTrack
    label={name}
    subject="Traffic"
    spans={traffic}
    series={TRACK_SERIES.disk}
    unit="bytesPerSec"
    top={diskTop}
    height={34}
    {...shared}
  />
  {#each [['queue', queue, 'count'], ['latency', latency, 'ms']] as const as [what, spans, unit] (what)}
    {#if highestValue(spans) >= 0.1}
      <MetricTrack
        label="{name} {what}"
        subject="Level"
        series={[{ label: what, colour: 'disk' }]}
        top={Math.max(1, highestValue(spans))}
        height={20}
        {spans}
        {unit}
        {...shared}
      />
    {/if}
  {/each}
{/each}

<TrackHeading title="Memory" series={MEMORY} />
<MetricTrack
  label="In use"
  subject="Memory"
  spans={memory}
  series={MEMORY}
  unit="bytes"
  top={inventory.memoryBytes}
  height={34}
  {...shared}
/>

{#if kernel.length > 0}<TrackHeading title="Kernel" note="counters that moved, each on its own scale" />{/if}
{#each kernel as { metric, spans } (metric)}
  <MetricTrack
    label={COUNTER_NAMES[metric] ?? metric}
    subject="Rate"
    series={[{ label: '', colour: 'sys' }]}
    unit="perSec"
    top={Math.max(1, highestValue(spans))}
    height={20}
    {spans}
    {...shared}
  />
{/each}
