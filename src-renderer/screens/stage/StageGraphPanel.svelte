<script lang="ts">
  import type { StageGraph } from '../../../src-main/hub/screens/api-types';
  import { counted, formatBytes, formatDuration, formatList } from '../../../src-main/model/base/units';
  import FlowGraph from '../../charts/FlowGraph.svelte';
  import { stageLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import PngButton from '../../ui/PngButton.svelte';

  const { runId, stageId, graph }: { runId: number; stageId: number; graph: StageGraph } = $props();

  type Member = StageGraph['stages'][number];

  const ownId = $derived(graph.stages.find(({ skippedAs }) => skippedAs.includes(stageId))?.id ?? stageId);
  const isJoined = ({ id }: Member): boolean =>
    id === ownId || graph.edges.some(({ from, to }) => from === id || to === id);
  const apart = $derived(graph.stages.filter((stage) => !isJoined(stage)));
  const boxes = $derived(
    graph.stages
      .filter(isJoined)
      .map((stage) => ({ ...stage, width: 200, height: stage.skippedAs.length > 0 ? 80 : 63 })),
  );
  const edges = $derived(
    graph.edges.map((edge) => {
      const bytes = graph.stages.find(({ id }) => id === edge.from)?.shuffleWriteBytes;
      return { ...edge, isDashed: graph.isInferred, label: bytes ? formatBytes(bytes) : undefined };
    }),
  );
  const notes = $derived(
    [
      `The stages of ${graph.scope}${graph.leftOut > 0 ? `, without the ${graph.leftOut} furthest from this one` : ''}.`,
      'An arrow is a shuffle, with its size.',
      graph.isInferred
        ? "Spark's API names no parents, so only those that sizes or jobs prove are drawn."
        : '',
    ].join(' '),
  );
</script>

<div class="tools">
  <span class="muted clipped spacer" title={notes}>{notes}</span>
  <PngButton name="stage graph of {graph.scope}" />
</div>
<FlowGraph label="Stage graph" {boxes} {edges} flow="LR" focusId={ownId}>
  {#snippet children({ id, name, status, taskCount, durationMs, inputBytes, skippedAs }: Member)}
    <a href={stageLink(runId, id)} class="stage {status}" aria-current={id === ownId && 'page'} title={name}>
      <span class="head"><b>Stage {id}</b><Badge kind={status} /></span>
      <span class="clipped muted">{name}</span>
      <span class="clipped">
        {[
          counted(taskCount, 'task'),
          durationMs === undefined ? '' : formatDuration(durationMs),
          inputBytes ? `${formatBytes(inputBytes)} in` : '',
        ]
          .filter(Boolean)
          .join(' · ')}
      </span>
      {#if skippedAs.length > 0}<span
          class="clipped muted"
          title="Later jobs reused its output, and list it as skipped under these ids"
        >
          ○ skipped as {formatList(skippedAs, 2)}
        </span>{/if}
    </a>
  {/snippet}
</FlowGraph>
{#if apart.length > 0}
  <p class="muted">
    {graph.isInferred ? 'Not known to be joined:' : 'Joined by no shuffle, as broadcasts are:'}
    {#each apart as { id, status, name } (id)}<a href={stageLink(runId, id)} title={name}>
        stage {id}{status === 'succeeded' ? '' : ` (${status})`}
      </a>{/each}
  </p>
{/if}

<style>
  p {
    flex: none;
    display: flex;
    flex-wrap: wrap;
    gap: 0 10px;
    max-height: 44px;
    padding: 3px 12px;
    overflow-y: auto;
    font-size: 12px;
    border-top: 1px solid var(--line);
  }
  .stage {
    display: grid;
    padding: 4px 8px;
    color: inherit;
    background: var(--inset);
    border: 1px solid var(--muted);
    border-radius: 5px;
    text-decoration: none;
  }
  .skipped,
  .pending {
    background: none;
    border-style: dashed;
  }
  [aria-current='page'] {
    border-color: var(--accent);
    box-shadow: 0 0 0 2px var(--accent);
  }
  .head {
    display: flex;
    justify-content: space-between;
  }
</style>
