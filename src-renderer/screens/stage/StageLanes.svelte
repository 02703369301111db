<script lang="ts">
  import type { ExecutorLanes, StageView } from '../../../src-main/hub/screens/api-types';
  import { withoutDomain } from '../../charts/host-label';
  import type { TimeRange } from '../../charts/time/time-range';
  import { TimeView } from '../../charts/time/time-view.svelte';
  import TimeControls from '../../charts/time/TimeControls.svelte';
  import TimeSurface from '../../charts/time/TimeSurface.svelte';
  import TaskTrack from '../../charts/tracks/TaskTrack.svelte';
  import { TRACK_SERIES } from '../../charts/tracks/track-series';
  import TrackHeading from '../../charts/tracks/TrackHeading.svelte';
  import { nodeLink } from '../../state/places';
  import { scrollable } from '../../ui/scrollable';
  import { runQuery, type OpenRun } from '../in-a-run/open-run';
  import StretchPanel from '../in-a-run/StretchPanel.svelte';

  const { run, detail, times }: { run: OpenRun; detail: StageView; times: TimeRange } = $props();

  const PAGE_EXECUTORS = 16;
  /** The axis, the key and the hint. */
  const FIXED_HEIGHT = 92;

  let width = $state(0);
  let height = $state(0);
  let first = $state(0);
  const view = new TimeView(() => times);
  const { stage, executors } = $derived(detail);
  const isPaged = $derived(executors.length > PAGE_EXECUTORS);
  // Within a page they are in the order of their ids, so that those of a live stage keep still.
  const shown = $derived(
    executors
      .slice(first, first + PAGE_EXECUTORS)
      .sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true })),
  );
  const lanes = runQuery<ExecutorLanes[]>(
    () => run,
    () => {
      const names = shown.map(({ id }) => `&executor=${encodeURIComponent(id)}`).join('');
      return width
        ? `stages/${stage.id}/lanes?attempt=${stage.attempt}&${view.query(width)}${names}`
        : undefined;
    },
  );
  const mostHeight = $derived(Math.max(32, Math.floor((height - FIXED_HEIGHT) / shown.length) - 3));
</script>

<section class="panel pane" aria-label="Tasks by executor">
  <header>
    <h2>Tasks by executor</h2>
    <span class="muted spacer">
      {isPaged ? `${first + 1} to ${first + shown.length} of ${executors.length}, by their longest task` : ''}
    </span>
    {#if isPaged}
      <button
        class="small"
        aria-label="Previous executors"
        disabled={first === 0}
        onclick={() => (first -= PAGE_EXECUTORS)}
      >
        ‹
      </button>
      <button
        class="small"
        aria-label="Next executors"
        disabled={first + PAGE_EXECUTORS >= executors.length}
        onclick={() => (first += PAGE_EXECUTORS)}
      >
        ›
      </button>
    {/if}
    <TimeControls {view} isLive={stage.status === 'running'} name="stage {stage.id} tasks" />
  </header>
  <div class="pane spacer" bind:clientHeight={height}>
    <div class="scroll" {@attach scrollable}>
      <TimeSurface {view} originMs={run.header.app.startMs} bind:width>
        {#snippet children(cursorMs: number | undefined)}
          <TrackHeading
            title="Host · executor"
            series={TRACK_SERIES.phases}
            note="in this order · ╳ failed or killed"
          />
          {#each lanes.value ?? [] as track (track.executorId)}
            {@const host = executors.find(({ id }) => id === track.executorId)?.machine}
            <TaskTrack
              label="{withoutDomain(host || 'host not known')} · {track.executorId}"
              link={host ? nodeLink(host, run.id) : undefined}
              laneHeight={72}
              range={view.range}
              {track}
              {mostHeight}
              {cursorMs}
            />
          {/each}
          {#if executors.length === 0}<p class="empty">
              No executor was there to run it. See the Executors tab of the run.
            </p>{/if}
        {/snippet}
      </TimeSurface>
    </div>
    <StretchPanel {run} {view} />
  </div>
</section>
