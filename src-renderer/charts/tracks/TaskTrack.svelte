<script lang="ts">
  import { counted, formatDuration } from '../../../src-main/model/base/units';
  import type { HostTracks, TaskBar } from '../../../src-main/model/diagnosis/timeline';
  import type { TimeRange } from '../time/time-range';
  import BarLanes from './BarLanes.svelte';
  import MetricTrack from './MetricTrack.svelte';
  import { describeTiming, highestValue, TRACK_SERIES } from './track-series';

  /** The tasks of a host or an executor: one bar each, or their count where they are too many. */
  interface Props {
    label: string;
    link?: string;
    track: Pick<HostTracks, 'slots' | 'tasks' | 'running'>;
    laneHeight: number;
    mostHeight: number;
    range: TimeRange;
    cursorMs?: number;
    linkOf?: (task: TaskBar) => string;
  }
  const { label, link, track, laneHeight, mostHeight, range, cursorMs, linkOf }: Props = $props();

  const { slots, tasks, running = [] } = $derived(track);

  function describe(task: TaskBar): string {
    const phases = task.phasesMs?.flatMap((ms, place) =>
      ms > 0 ? `${TRACK_SERIES.phases[place]?.label ?? ''} ${formatDuration(ms)}` : [],
    );
    const details = phases ?? [`stage ${task.stageId}`, `executor ${task.executorId}`];
    return [`Task ${task.id}`, describeTiming(task), ...details].join(' · ');
  }
</script>

{#if tasks}
  <BarLanes
    scale={counted(slots, 'slot')}
    description="{counted(tasks.length, 'task')} on {label}"
    bars={tasks}
    leastLanes={slots}
    stageOf={(task: TaskBar) => task.stageId}
    {label}
    {link}
    {laneHeight}
    {mostHeight}
    {describe}
    {linkOf}
    {range}
    {cursorMs}
  />
{:else}
  <MetricTrack
    subject="Running tasks"
    spans={running}
    series={(running[0]?.length ?? 0) > 3 ? TRACK_SERIES.phases : TRACK_SERIES.running}
    unit="count"
    scale={counted(slots, 'slot')}
    top={slots || highestValue(running)}
    height={Math.max(18, Math.min(mostHeight, slots * laneHeight))}
    {label}
    {link}
    {range}
    {cursorMs}
  />
{/if}
