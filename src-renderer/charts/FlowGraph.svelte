<script lang="ts" generics="Box extends GraphBox">
  import { untrack, type Snippet } from 'svelte';
  import { messageOf } from '../../src-main/model/base/errors';
  import Pending from '../ui/Pending.svelte';
  import { scrollable } from '../ui/scrollable';
  import { layOut, type GraphBox, type GraphEdge, type GraphLayout } from './graph-layout';
  import { colour } from './theme';

  interface Props {
    label: string;
    boxes: Box[];
    edges: GraphEdge[];
    flow: 'LR' | 'TB';
    /** The box to bring into sight at first. */
    focusId?: number;
    children: Snippet<[box: Box]>;
  }
  const { label, boxes, edges, flow, focusId, children }: Props = $props();

  const uid = $props.id();
  let placed = $state.raw<GraphLayout>();
  let error = $state<string>();
  let hasScrolled = false;

  // A live run's figures change far more often than its graph's shape.
  const shape = $derived(JSON.stringify([boxes.map(({ id, height }) => [id, height]), edges]));
  $effect(() => {
    if (shape)
      untrack(() => layOut(boxes, edges, flow)).then(
        (layout) => ([placed, error] = [layout, undefined]),
        (failure: unknown) => (error = `The graph cannot be drawn: ${messageOf(failure)}.`),
      );
  });

  function bringIntoSight(frame: HTMLElement): void {
    const corner = placed?.corners.get(focusId ?? NaN);
    if (!corner || hasScrolled) return;
    hasScrolled = true;
    requestAnimationFrame(() => {
      frame.scrollTo(corner.x - frame.clientWidth / 2 + 90, corner.y - frame.clientHeight / 3);
    });
  }
</script>

<div class="frame" role="group" aria-label={label} {@attach scrollable} {@attach bringIntoSight}>
  {#if placed && !error}
    <div class="graph" data-chart style:width="{placed.width}px" style:height="{placed.height}px">
      <!-- Its colours are attributes, as a picture of it takes no styles along. -->
      <svg width={placed.width} height={placed.height} aria-hidden="true">
        <marker id={uid} viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">
          <path d="M0 0 8 4 0 8z" fill={colour('muted')} />
        </marker>
        {#each placed.lines as { points, isDashed }, index (index)}
          <polyline
            {points}
            fill="none"
            stroke={colour('muted')}
            stroke-dasharray={isDashed ? '4 3' : undefined}
            marker-end="url(#{uid})"
          />
        {/each}
      </svg>
      {#each placed.lines as { label: text, x, y }, index (index)}
        {#if text}<span style:left="{x}px" style:top="{y}px">{text}</span>{/if}
      {/each}
      {#each boxes as box (box.id)}
        {@const corner = placed.corners.get(box.id)}
        {#if corner}
          <div
            class="box"
            style:left="{corner.x}px"
            style:top="{corner.y}px"
            style:width="{box.width}px"
            style:height="{box.height}px"
          >
            {@render children(box)}
            <span class="unseen">
              {edges.flatMap(({ from, to }) => (from === box.id ? `Feeds ${to}.` : [])).join(' ')}
            </span>
          </div>
        {/if}
      {/each}
    </div>
  {:else}
    <Pending what="the graph" {error} />
  {/if}
</div>

<style>
  .frame {
    flex: 1;
    min-height: 0;
    overflow: auto;
  }
  .graph {
    position: relative;
    font-size: 12px;
  }
  .graph > * {
    position: absolute;
  }
  .graph > span {
    translate: -50% -50%;
    padding: 0 3px;
    font-size: 11px;
    white-space: nowrap;
    background: var(--panel);
  }
  .box {
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr);
  }
</style>
