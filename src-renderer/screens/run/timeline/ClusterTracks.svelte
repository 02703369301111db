<script lang="ts">
  import type { Timeline } from '../../../../src-main/model/diagnosis/timeline';
  import type { TimeRange } from '../../../charts/time/time-range';
  import MetricTrack from '../../../charts/tracks/MetricTrack.svelte';
  import { highestValue, rateTop, TRACK_SERIES } from '../../../charts/tracks/track-series';
  import TrackHeading from '../../../charts/tracks/TrackHeading.svelte';

  interface Props {
    cluster: Timeline['cluster'];
    /** Bytes as tasks report them stand in where nodes were not measured. */
    showsBytes: boolean;
    height: number;
    range: TimeRange;
    cursorMs?: number;
  }
  const { cluster, showsBytes, height, range, cursorMs }: Props = $props();

  const FLOWS = [
    { track: 'storage', label: 'Input and output', series: TRACK_SERIES.disk },
    { track: 'shuffle', label: 'Shuffle', series: TRACK_SERIES.shuffle },
    { track: 'spill', label: 'Spill', series: TRACK_SERIES.spill },
  ] as const;

  const mostSlots = $derived(highestValue(cluster.slots));
</script>

<TrackHeading title="Whole cluster" series={TRACK_SERIES.phases} note="╌ slots" />
<MetricTrack
  label="Busy slots"
  subject="All tasks"
  spans={cluster.running}
  limits={cluster.slots}
  series={TRACK_SERIES.phases}
  unit="count"
  top={Math.max(1, mostSlots || highestValue(cluster.running))}
  {height}
  {range}
  {cursorMs}
/>
{#if showsBytes}
  <TrackHeading title="Data" note="the area is read and the line written, spread evenly over each task" />
  {#each FLOWS as { track, label, series } (track)}
    {@const spans = cluster[track]}
    <MetricTrack
      subject="Rate"
      unit="bytesPerSec"
      top={rateTop([spans])}
      height={Math.max(18, Math.round(height * (track === 'spill' ? 0.25 : 0.5)))}
      {label}
      {spans}
      {series}
      {range}
      {cursorMs}
    />
  {/each}
{/if}
