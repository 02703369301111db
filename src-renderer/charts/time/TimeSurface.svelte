<script lang="ts">
  import type { Snippet } from 'svelte';
  import { isTyping } from '../../state/commands.svelte';
  import { pressTimeKey, selectBetween, type Pointing } from './time-keys';
  import {
    clamped,
    clockTicks,
    formatElapsed,
    panned,
    shareOf,
    ticks,
    timeAt,
    zoomed,
    type TimeRange,
  } from './time-range';
  import type { TimeView } from './time-view.svelte';

  /** The time axis, cursor, zoom and selection that all of a screen's tracks share. */
  interface Props {
    view: TimeView;
    /** The axis counts from here. Without it, it shows the time of day. */
    originMs?: number;
    /** A span to mark, such as a finding's evidence. */
    marked?: TimeRange;
    width?: number;
    children: Snippet<[cursorMs: number | undefined]>;
  }
  let { view, originMs, marked, width = $bindable(0), children }: Props = $props();

  const LEAST_DRAG_PX = 4;
  const PX_PER_TICK = 80;
  const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });

  let overlay: HTMLElement;
  let pressed: number | undefined;
  let hasDragged = false;
  const pointing = $state<Pointing>({});
  const { range } = $derived(view);
  const cursorMs = $derived(pointing.cursor === undefined ? undefined : timeAt(range, pointing.cursor));
  const marks = $derived(
    originMs === undefined
      ? clockTicks(range, Math.floor(width / PX_PER_TICK))
      : ticks(range, originMs, Math.floor(width / PX_PER_TICK)),
  );

  const percent = (share: number): string => `${clamped(share) * 100}%`;
  const shareAt = ({ clientX }: PointerEvent): number =>
    (clientX - overlay.getBoundingClientRect().left) / width;

  function onpointerdown(event: PointerEvent): void {
    [pressed, hasDragged] = [event.button === 0 && shareAt(event) >= 0 ? shareAt(event) : undefined, false];
  }

  function onpointermove(event: PointerEvent & { currentTarget: HTMLElement }): void {
    const share = shareAt(event);
    if (event.buttons !== 1) pressed = undefined;
    pointing.cursor = pressed !== undefined || (share >= 0 && share <= 1) ? clamped(share) : undefined;
    if (pressed === undefined || (!hasDragged && Math.abs(share - pressed) * width < LEAST_DRAG_PX)) return;
    // Only now, since a captured pointer's click does not reach the bar under it.
    event.currentTarget.setPointerCapture(event.pointerId);
    hasDragged = true;
    selectBetween(view, clamped(pressed), clamped(share));
  }

  function onpointerup(): void {
    if (pressed !== undefined && !hasDragged) view.selection = undefined;
    pressed = undefined;
  }

  /** The plain wheel is left to scroll through the tracks. */
  function onwheel(event: WheelEvent): void {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) view.show(zoomed(range, 2 ** (event.deltaY / 300), cursorMs));
    else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY))
      view.show(panned(range, sideways / width));
    else return;
    event.preventDefault();
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
    pressTimeKey(event.key.toLowerCase(), view, pointing);
  }
</script>

{#snippet band(kind: string, span: TimeRange | undefined)}
  {#if span && span.toMs > range.fromMs && span.fromMs < range.toMs}
    <div
      class={kind}
      data-testid="{kind}-band"
      style:left={percent(shareOf(range, span.fromMs))}
      style:right={percent(1 - shareOf(range, span.toMs))}
    ></div>
  {/if}
{/snippet}

<svelte:window {onkeydown} />

<div
  class="surface"
  role="group"
  aria-label="Timeline"
  data-chart
  style:--readout-inset={(pointing.cursor ?? 0) > 0.5 ? '2px auto' : 'auto 2px'}
  {onpointermove}
  {onpointerdown}
  {onpointerup}
  {onwheel}
  onpointerleave={() => (pointing.cursor = undefined)}
>
  <div class="axis muted">
    <span class="origin">{originMs === undefined ? 'Time of day' : 'Since the run began'}</span>
    <div class="ticks" data-testid="time-axis">
      {#each marks.filter(({ timeMs, label }) => (1 - shareOf(range, timeMs)) * width > 7 * label.length + 4) as { timeMs, label } (timeMs)}
        <span style:left={percent(shareOf(range, timeMs))}>{label}</span>
      {/each}
      {#if pointing.cursor !== undefined && cursorMs !== undefined}
        <b style:left={percent(pointing.cursor)} style:translate="-{percent(pointing.cursor)}">
          {originMs === undefined ? '' : `${formatElapsed(cursorMs - originMs, 1)} · `}{clock.format(
            cursorMs,
          )}
        </b>
      {/if}
    </div>
  </div>
  {@render children(cursorMs)}
  <div class="overlay" bind:this={overlay} bind:clientWidth={width}>
    {@render band('evidence', marked)}
    {@render band('selection', view.selection)}
    {#if pointing.cursor !== undefined}<div class="cursor" style:left={percent(pointing.cursor)}></div>{/if}
  </div>
</div>

<style>
  .surface {
    --label-width: clamp(168px, 13.5vw, 250px);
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
    color: var(--panel);
    background: var(--text);
    border-radius: 3px;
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
  .evidence {
    border-inline: 1px dashed var(--warning);
  }
  .cursor {
    border-left: 1px solid var(--text);
  }
  .selection {
    border-inline: 1px solid var(--accent);
    background: #3d8fc733;
  }
</style>
