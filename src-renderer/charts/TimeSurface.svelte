<script lang="ts">
  import type { Snippet } from 'svelte';
  import { formatElapsed, panned, shareOf, ticks, timeAt, zoomed, type TimeRange } from './time-range';

  /** The time axis, cursor and zoom that all of a run's tracks share. */
  interface Props {
    range: TimeRange;
    originMs: number;
    /** A span to mark, such as a finding's evidence. */
    marked?: TimeRange;
    /** Undefined asks for the whole run. */
    onzoom: (range: TimeRange | undefined) => void;
    width?: number;
    children: Snippet<[cursorMs: number | undefined]>;
  }
  let { range, originMs, marked, onzoom, width = $bindable(0), children }: Props = $props();

  const LEAST_DRAG_PX = 4;
  const PX_PER_TICK = 80;

  let overlay: HTMLElement;
  /** Both are shares of the plot's width. */
  let cursor = $state<number>();
  let dragStart = $state<number>();
  const cursorMs = $derived(cursor === undefined ? undefined : timeAt(range, cursor));

  const clamped = (share: number): number => Math.min(1, Math.max(0, share));
  const percent = (share: number): string => `${clamped(share) * 100}%`;

  function onpointermove({ clientX }: PointerEvent): void {
    const share = (clientX - overlay.getBoundingClientRect().left) / width;
    cursor = dragStart !== undefined || (share >= 0 && share <= 1) ? clamped(share) : undefined;
  }

  function onpointerdown(event: PointerEvent & { currentTarget: HTMLElement }): void {
    if (event.button !== 0 || cursor === undefined) return;
    dragStart = cursor;
    event.currentTarget.setPointerCapture(event.pointerId);
  }

  function onpointerup(): void {
    if (
      dragStart !== undefined &&
      cursor !== undefined &&
      Math.abs(cursor - dragStart) * width >= LEAST_DRAG_PX
    ) {
      onzoom({
        fromMs: timeAt(range, Math.min(cursor, dragStart)),
        toMs: timeAt(range, Math.max(cursor, dragStart)),
      });
    }
    dragStart = undefined;
  }

  /** The plain wheel is left to scroll through the tracks. */
  function onwheel(event: WheelEvent): void {
    if (event.ctrlKey || event.metaKey) onzoom(zoomed(range, 2 ** (event.deltaY / 300), cursorMs));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) onzoom(panned(range, event.deltaX / width));
    else return;
    event.preventDefault();
  }

  function onkeydown(event: KeyboardEvent): void {
    const closer = zoomed(range, 0.5);
    const moves = new Map([
      ['+', closer],
      ['=', closer],
      ['-', zoomed(range, 2)],
      ['arrowleft', panned(range, -0.2)],
      ['arrowright', panned(range, 0.2)],
      ['f', undefined],
    ]);
    const key = event.key.toLowerCase();
    const typing = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (moves.has(key) && !typing && !event.ctrlKey && !event.metaKey && !event.altKey)
      onzoom(moves.get(key));
  }
</script>

<svelte:window {onkeydown} />

<div
  class="surface"
  role="group"
  aria-label="Timeline"
  style:--readout-inset={(cursor ?? 0) > 0.5 ? '2px auto' : 'auto 2px'}
  {onpointermove}
  {onpointerdown}
  {onpointerup}
  {onwheel}
  onpointerleave={() => (cursor = undefined)}
>
  <div class="axis muted">
    <span class="origin">Since start</span>
    <div class="ticks" data-testid="time-axis">
      {#each ticks(range, originMs, Math.floor(width / PX_PER_TICK)) as { timeMs, label } (timeMs)}
        <span style:left={percent(shareOf(range, timeMs))}>{label}</span>
      {/each}
      {#if cursor !== undefined && cursorMs !== undefined}
        <b style:left={percent(cursor)} style:translate="-{percent(cursor)}">
          {formatElapsed(cursorMs - originMs, 1)} · {new Date(cursorMs).toLocaleTimeString()}
        </b>
      {/if}
    </div>
  </div>
  {@render children(cursorMs)}
  <div class="overlay" bind:this={overlay} bind:clientWidth={width}>
    {#if marked && marked.toMs > range.fromMs && marked.fromMs < range.toMs}
      <div
        class="marked"
        data-testid="evidence-band"
        style:left={percent(shareOf(range, marked.fromMs))}
        style:right={percent(1 - shareOf(range, marked.toMs))}
      ></div>
    {/if}
    {#if cursor !== undefined}
      {@const other = dragStart ?? cursor}
      <div
        class="cursor"
        style:left={percent(Math.min(cursor, other))}
        style:right={percent(1 - Math.max(cursor, other))}
      ></div>
    {/if}
  </div>
</div>

<style>
  .surface {
    --label-width: 168px;
    position: relative;
    padding: 0 12px 8px 0;
    user-select: none;
  }
  .axis {
    position: sticky;
    top: 0;
    z-index: 3;
    display: grid;
    grid-template-columns: var(--label-width) 1fr;
    padding-top: 4px;
    height: 22px;
    margin-bottom: 5px;
    font-size: 11px;
    background: var(--panel);
  }
  .origin {
    padding-left: 12px;
  }
  .ticks {
    position: relative;
    overflow: hidden;
  }
  .ticks > * {
    position: absolute;
    height: 100%;
    padding: 0 4px;
    white-space: nowrap;
  }
  .ticks span {
    border-left: 1px solid var(--line);
  }
  .ticks b {
    color: var(--text);
    background: var(--panel);
  }
  .overlay {
    position: absolute;
    inset: 22px 12px 8px var(--label-width);
    pointer-events: none;
  }
  .overlay > div {
    position: absolute;
    top: 0;
    bottom: 0;
  }
  .marked {
    border-inline: 1px dashed var(--warning);
    border-top: 3px solid var(--warning);
  }
  .cursor {
    border-left: 1px solid var(--text);
    background: #8884;
  }
</style>
