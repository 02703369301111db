<script lang="ts">
  import type { NodeView } from '../../../src-main/hub/nodes/api-types';
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import type { NodeTracks } from '../../../src-main/hub/screens/api-types';
  import { TimeView } from '../../charts/time/time-view.svelte';
  import TimeControls from '../../charts/time/TimeControls.svelte';
  import TimeHint from '../../charts/time/TimeHint.svelte';
  import TimeSurface from '../../charts/time/TimeSurface.svelte';
  import { liveQuery, ticker } from '../../state/live.svelte';
  import { nodeLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import Pending from '../../ui/Pending.svelte';
  import { scrollable } from '../../ui/scrollable';
  import { agentNotes } from './inventory-text';
  import MachinePanels from './MachinePanels.svelte';
  import MachineTracks from './MachineTracks.svelte';

  const { host }: { host: string } = $props();

  const [WHOLE_MS, FIRST_MS] = [3_600_000, 300_000];

  let width = $state(0);
  const eachSecond = ticker();
  const path = $derived(`/nodes/${encodeURIComponent(host)}`);
  const node = liveQuery<NodeView>(() => path, eachSecond);
  const runs = liveQuery<RunSummary[]>(() => '/runs', eachSecond);
  // The hub's clock, which the viewer's may differ from. An offline node is shown up to its last sample.
  const lastMs = $derived(node.value?.latest?.time ?? 0);
  const view = new TimeView(() => ({ fromMs: lastMs - WHOLE_MS, toMs: lastMs }), FIRST_MS);
  const tracks = liveQuery<NodeTracks>(
    () => (width && lastMs ? `${path}/tracks?${view.query(width)}` : undefined),
    () => undefined,
  );

  function runLinkOf(appId: string): string | undefined {
    const run = runs.value?.find(({ app }) => app.id === appId);
    return run && nodeLink(host, run.id);
  }
</script>

<svelte:head><title>{host} – Stokehold</title></svelte:head>

<main class="screen">
  {#if node.value}
    {@const { connected } = node.value}
    <div class="title-row">
      <h1 class="clipped">{host}</h1>
      <Badge kind={connected ? 'streaming' : 'offline'} />
      <span class="muted clipped spacer">
        {[
          ...agentNotes(node.value),
          ...(connected ? [] : ['“stokehold agents status” says why its agent is silent']),
        ].join(' · ')}
      </span>
    </div>
    <div class="side-by-side">
      <section class="panel pane spacer" aria-label="The node over time">
        <header>
          <h2>{connected ? 'Now' : 'Until it was last heard'}</h2>
          <span class="muted spacer">Fit shows a whole hour</span>
          <TimeControls {view} isLive={connected} name={host} />
        </header>
        {#if lastMs}
          <div class="scroll" {@attach scrollable}>
            <TimeSurface {view} bind:width>
              {#snippet children(cursorMs: number | undefined)}
                {#if tracks.value}
                  <MachineTracks tracks={tracks.value} range={view.range} {cursorMs} />
                {:else}
                  <Pending what="the node's samples" error={tracks.error} />
                {/if}
              {/snippet}
            </TimeSurface>
          </div>
          <TimeHint />
        {:else}
          <p class="empty">No sample is stored. The first comes a second after its agent connects.</p>
        {/if}
      </section>
      {#if tracks.value}<MachinePanels tracks={tracks.value} {runLinkOf} />{/if}
    </div>
  {:else}
    <Pending what="the node" error={node.error} />
  {/if}
</main>
