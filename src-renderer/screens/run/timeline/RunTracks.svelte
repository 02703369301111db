<script lang="ts">
  import type { Unit } from '../../../../src-main/model/base/units';
  import type { TaskBar, Timeline } from '../../../../src-main/model/diagnosis/timeline';
  import type { TimeRange } from '../../../charts/time/time-range';
  import MetricTrack from '../../../charts/tracks/MetricTrack.svelte';
  import TaskTrack from '../../../charts/tracks/TaskTrack.svelte';
  import { rateTop, TRACK_SERIES } from '../../../charts/tracks/track-series';
  import TrackHeading from '../../../charts/tracks/TrackHeading.svelte';
  import { CLUSTER_LINK, nodeLink, stageLink } from '../../../state/places';
  import ClusterTracks from './ClusterTracks.svelte';

  interface Props {
    runId: number;
    timeline: Timeline;
    /** Of the run, of which the timeline may hold a few. */
    hostCount: number;
    /** The height that there is to fill. */
    room: number;
    range: TimeRange;
    cursorMs?: number;
  }
  const { runId, timeline, hostCount, room, range, cursorMs }: Props = $props();

  const HEIGHTS = { cluster: 48, tasks: 36, cpu: 44, network: 30, disk: 22, memory: 18 };
  const HEADING_HEIGHT = 25;

  const { hosts, cluster } = $derived(timeline);
  const nodes = $derived(hosts.flatMap(({ host, node }) => (node ? [{ host, ...node }] : [])));
  const capacities = $derived(nodes.map((node) => node.networkCapacityBytesPerSec));
  const showsCluster = $derived(hosts.length > 0 && (nodes.length === 0 || hosts.length < hostCount));
  /** Tracks grow to fill a tall window, within reason. */
  const stretch = $derived.by(() => {
    const { tasks, cpu, network, disk, memory } = HEIGHTS;
    const gaps = HEADING_HEIGHT * (5 + Number(showsCluster)) + 3 * (hosts.length + 4 * nodes.length);
    const ofCluster = HEIGHTS.cluster * (nodes.length > 0 ? Number(showsCluster) : 2.25);
    const wanted = ofCluster + hosts.length * tasks + nodes.length * (cpu + network + disk + memory);
    return Math.min(nodes.length > 0 ? 3 : 4, Math.max(1, (room - gaps) / wanted));
  });

  // All nodes share each scale, so that they can be compared by eye.
  const groups: { track: 'cpu' | 'network' | 'disk' | 'memory'; title: string; unit: Unit; top: number }[] =
    $derived([
      { track: 'cpu', title: 'CPU', unit: 'share', top: 1 },
      {
        track: 'network',
        title: 'Network',
        unit: 'bytesPerSec',
        top: rateTop(
          nodes.map((node) => node.network),
          capacities,
        ),
      },
      { track: 'disk', title: 'Disk', unit: 'bytesPerSec', top: rateTop(nodes.map((node) => node.disk)) },
      {
        track: 'memory',
        title: 'Memory',
        unit: 'bytes',
        top: Math.max(...nodes.map((node) => node.memoryBytes)),
      },
    ]);
</script>

{#if showsCluster}<ClusterTracks
    {cluster}
    showsBytes={nodes.length === 0}
    height={Math.floor(HEIGHTS.cluster * stretch)}
    {range}
    {cursorMs}
  />{/if}

<TrackHeading
  title="Tasks"
  note={hosts.some(({ running }) => running)
    ? 'how many ran at once; zoom in to see each'
    : 'one lane for each slot · ╳ failed or killed'}
/>
{#each hosts as track (track.host)}
  <TaskTrack
    label={track.host}
    link={nodeLink(track.host, runId)}
    laneHeight={Math.round(12 * Math.min(2, stretch))}
    mostHeight={Math.floor(HEIGHTS.tasks * stretch)}
    linkOf={(task: TaskBar) => stageLink(runId, task.stageId)}
    {track}
    {range}
    {cursorMs}
  />
{/each}

{#each nodes.length > 0 ? groups : [] as { track, title, unit, top } (track)}
  {@const series = TRACK_SERIES[track]}
  {@const networkNote = capacities.some(Boolean) ? '╌ capacity' : 'capacity unknown'}
  <TrackHeading
    {title}
    {series}
    note={{ network: networkNote, memory: '╌ capacity', cpu: '', disk: '' }[track]}
  />
  {#each nodes as node (node.host)}
    <MetricTrack
      label={node.host}
      link={nodeLink(node.host, runId)}
      subject={title}
      spans={node[track]}
      height={Math.floor(HEIGHTS[track] * stretch)}
      capacity={track === 'network'
        ? node.networkCapacityBytesPerSec
        : track === 'memory'
          ? node.memoryBytes
          : undefined}
      {series}
      {unit}
      {top}
      {range}
      {cursorMs}
    />
  {/each}
{:else}
  {#if hosts.length > 0}
    <p class="empty">
      CPU, network, disk and memory appear here for hosts that had an agent during the run. For the next one,
      <a href={CLUSTER_LINK}>add nodes or a Prometheus</a>.
    </p>
  {/if}
{/each}
