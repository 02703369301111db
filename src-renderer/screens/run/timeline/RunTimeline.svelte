<script lang="ts">
  import type { Finding } from '../../../../src-main/model/diagnosis/finding';
  import type { Timeline } from '../../../../src-main/model/diagnosis/timeline';
  import type { TimeView } from '../../../charts/time/time-view.svelte';
  import TimeSurface from '../../../charts/time/TimeSurface.svelte';
  import StageTrack from '../../../charts/tracks/StageTrack.svelte';
  import { live } from '../../../state/live.svelte';
  import { scrollable } from '../../../ui/scrollable';
  import { runQuery, type OpenRun } from '../../in-a-run/open-run';
  import StretchPanel from '../../in-a-run/StretchPanel.svelte';
  import FindingMarks from './FindingMarks.svelte';
  import RunTracks from './RunTracks.svelte';

  interface Props {
    run: OpenRun;
    view: TimeView;
    hosts: string[];
    chosen?: Finding;
    onchoose: (finding: Finding) => void;
  }
  const { run, view, hosts, chosen, onchoose }: Props = $props();

  /** The axis, the stages and the hint, about, and a line for each marked finding. */
  const [FIXED_HEIGHT, MARK_HEIGHT] = [110, 22];

  let width = $state(0);
  let height = $state(0);
  const timeline = runQuery<Timeline>(
    () => run,
    () =>
      width
        ? `timeline?${view.query(width)}${hosts.map((host) => `&host=${encodeURIComponent(host)}`).join('')}`
        : undefined,
  );
  const { findings, budget } = $derived(run.report);
</script>

<div class="pane spacer" bind:clientHeight={height}>
  {#if timeline.error && !live.lost}<p class="empty error" role="alert">{timeline.error}</p>{/if}
  <div class="scroll" {@attach scrollable}>
    <TimeSurface {view} originMs={run.header.app.startMs} marked={chosen?.evidence} bind:width>
      {#snippet children(cursorMs: number | undefined)}
        <FindingMarks {findings} {chosen} range={view.range} {onchoose} />
        {#if timeline.value}
          <StageTrack runId={run.id} stages={timeline.value.stages} {budget} range={view.range} {cursorMs} />
          <RunTracks
            runId={run.id}
            timeline={timeline.value}
            hostCount={run.hosts.filter(({ executors }) => executors > 0).length}
            room={height - FIXED_HEIGHT - MARK_HEIGHT * Math.min(4, findings.length)}
            range={view.range}
            {cursorMs}
          />
        {/if}
      {/snippet}
    </TimeSurface>
  </div>
  <StretchPanel {run} {view} />
</div>
