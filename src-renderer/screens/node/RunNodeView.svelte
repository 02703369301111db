<script lang="ts">
  import type { NodeTracks } from '../../../src-main/hub/screens/api-types';
  import { counted } from '../../../src-main/model/base/units';
  import type { TaskBar, Timeline } from '../../../src-main/model/diagnosis/timeline';
  import type { TimeView } from '../../charts/time/time-view.svelte';
  import TimeControls from '../../charts/time/TimeControls.svelte';
  import TimeSurface from '../../charts/time/TimeSurface.svelte';
  import StageTrack from '../../charts/tracks/StageTrack.svelte';
  import TaskTrack from '../../charts/tracks/TaskTrack.svelte';
  import { CLUSTER_LINK, nodeLink, stageLink, tabLink } from '../../state/places';
  import Pending from '../../ui/Pending.svelte';
  import { scrollable } from '../../ui/scrollable';
  import FindingLinks from '../in-a-run/FindingLinks.svelte';
  import { runQuery, type OpenRun } from '../in-a-run/open-run';
  import RunCrumb from '../in-a-run/RunCrumb.svelte';
  import StretchPanel from '../in-a-run/StretchPanel.svelte';
  import MachinePanels from './MachinePanels.svelte';
  import MachineTracks from './MachineTracks.svelte';

  const { run, runName, host, view }: { run: OpenRun; runName: string; host: string; view: TimeView } =
    $props();

  let width = $state(0);
  const place = $derived(run.hosts.findIndex((one) => one.host === host));
  const own = $derived(run.hosts[place]);
  const timeline = runQuery<Timeline>(
    () => run,
    () => (width ? `timeline?${view.query(width)}&host=${encodeURIComponent(host)}` : undefined),
  );
  const tracks = runQuery<NodeTracks>(
    () => run,
    () => (width && own?.hasAgent ? `hosts/${encodeURIComponent(host)}?${view.query(width)}` : undefined),
  );
</script>

{#if own}
  {@const [previous, next] = [run.hosts[place - 1], run.hosts[place + 1]]}
  <div class="title-row">
    <RunCrumb runId={run.id} name={runName} />
    <h1 class="clipped">{host}</h1>
    <span class="muted spacer">
      {own.executors > 0 ? counted(own.executors, 'executor') : "The driver's machine"}
    </span>
    {#if previous}<a class="clipped" href={nodeLink(previous.host, run.id)}>‹ {previous.host}</a>{/if}
    {#if next}<a class="clipped" href={nodeLink(next.host, run.id)}>{next.host} ›</a>{/if}
  </div>
  <FindingLinks runId={run.id} findings={run.report.findings.filter(({ hosts }) => hosts.includes(host))} />
  <div class="side-by-side">
    <section class="panel pane spacer" aria-label="The node over time">
      <header>
        <h2 class="spacer">During the run</h2>
        <TimeControls {view} isLive={run.header.state !== 'ended'} name="{host} in {run.header.app.id}" />
      </header>
      <div class="scroll" {@attach scrollable}>
        <TimeSurface {view} originMs={run.header.app.startMs} bind:width>
          {#snippet children(cursorMs: number | undefined)}
            {@const { range } = view}
            {#if timeline.value}
              <StageTrack
                runId={run.id}
                stages={timeline.value.stages}
                budget={run.report.budget}
                {range}
                {cursorMs}
              />
              {#each timeline.value.hosts.filter(({ slots }) => slots > 0) as track (track.host)}
                <TaskTrack
                  label="Tasks here"
                  laneHeight={18}
                  mostHeight={own.hasAgent ? 100 : 400}
                  linkOf={(task: TaskBar) => stageLink(run.id, task.stageId)}
                  {track}
                  {range}
                  {cursorMs}
                />
              {/each}
            {/if}
            {#if tracks.value}
              <MachineTracks tracks={tracks.value} {range} {cursorMs} />
            {:else if own.hasAgent}
              <Pending what="the node's samples" error={tracks.error} />
            {:else}
              <p class="empty">
                Nothing measured this machine during the run, so its cores, links and disks are not known. For
                the next one,
                <a href={CLUSTER_LINK}>add nodes or a Prometheus</a>.
              </p>
            {/if}
          {/snippet}
        </TimeSurface>
      </div>
      <StretchPanel {run} {view} />
    </section>
    {#if tracks.value}<MachinePanels tracks={tracks.value} />{/if}
  </div>
{:else}
  <Pending
    what="the node"
    error="This run has no host named “{host}”."
    link={tabLink(run.id, 'nodes')}
    linkText="See its nodes."
  />
{/if}
