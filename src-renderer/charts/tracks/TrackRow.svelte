<script lang="ts">
  import { picture } from '../../state/saving.svelte';
  import { freshContext } from '../canvas';
  import { withoutDomain } from '../host-label';

  interface Props {
    label: string;
    link?: string;
    /** Says in words what the track shows. */
    description: string;
    /** What lies under the cursor. */
    readout?: string;
    /** The value at the top of the track. */
    scale?: string;
    height: number;
    /** Is called again whenever what it reads changes, but only while the track can be seen. */
    draw: (context: CanvasRenderingContext2D, width: number) => void;
    /** How far down the track the pointer is, from 0 to 1. */
    pointer?: number;
    /** Where a click leads. */
    target?: string;
  }
  let {
    label,
    link,
    description,
    readout,
    scale,
    height,
    draw,
    pointer = $bindable(),
    target,
  }: Props = $props();

  let width = $state(0);
  let isInSight = $state(false);

  const shortLabel = $derived(withoutDomain(label));

  function watchSight(row: HTMLElement): () => void {
    const observer = new IntersectionObserver(
      (changes) => (isInSight = changes.at(-1)?.isIntersecting ?? false),
      {
        root: row.closest('.scroll'),
        rootMargin: '60px',
      },
    );
    observer.observe(row);
    return observer.disconnect.bind(observer);
  }

  function paint(canvas: HTMLCanvasElement): void {
    if (isInSight || picture.isBeingTaken) draw(freshContext(canvas, width, height), width);
  }
</script>

<div class="row" style:height="{height + 3}px" {@attach watchSight}>
  <div class="label">
    <svelte:element this={link ? 'a' : 'span'} class="clipped tail" href={link} title={label}>
      <bdi>{shortLabel}</bdi>
    </svelte:element>
    {#if scale}<span class="muted scale">{scale}</span>{/if}
  </div>
  <div class="plot" bind:clientWidth={width}>
    <!-- svelte-ignore a11y_click_events_have_key_events, a11y_no_noninteractive_element_interactions (Tables and the palette lead to the same places.) -->
    <div
      role="img"
      aria-label={description}
      style:cursor={target && 'pointer'}
      onpointermove={({ offsetY }) => (pointer = offsetY / height)}
      onpointerleave={() => (pointer = undefined)}
      onclick={() => target && (location.hash = target)}
    >
      <canvas width="1" height="1" {@attach paint}></canvas>
    </div>
    {#if isInSight && readout}<output class="clipped" aria-live="off">{readout}</output>{/if}
  </div>
</div>

<style>
  .row {
    display: grid;
    grid-template-columns: var(--label-width) minmax(0, 1fr);
    padding-bottom: 3px;
    contain: strict;
  }
  .label {
    display: flex;
    justify-content: space-between;
    align-items: baseline;
    gap: 6px;
    padding: 0 8px 0 12px;
    font-size: 12px;
  }
  .scale {
    font-size: 10.5px;
    white-space: nowrap;
  }
  .plot {
    position: relative;
    background: var(--inset);
    overflow: hidden;
  }
  [role='img'],
  canvas {
    position: absolute;
    width: 100%;
    height: 100%;
  }
  output {
    position: absolute;
    z-index: 2;
    top: 1px;
    inset-inline: var(--readout-inset);
    max-width: 48%;
    padding: 0 6px;
    font-size: 11px;
    border-radius: 3px;
    background: var(--panel);
    box-shadow: 0 0 0 1px var(--line);
  }
</style>
