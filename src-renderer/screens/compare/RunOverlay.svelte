<script lang="ts">
  import type { Comparison } from '../../../src-main/model/tuning/comparison';
  import { OVERLAY_BOX, overlayOf } from '../../../src-main/model/tuning/overlay';
  import { colour } from '../../charts/theme';

  const { comparison }: { comparison: Comparison } = $props();

  const BAR_HEIGHT = 14;
  const { ticks, stages, tracks } = $derived(overlayOf(comparison));
  // Attributes, as a picture of an SVG takes no styles along.
  const fills = $derived({
    before: { fill: colour('stage-odd'), opacity: 0.5 },
    after: { fill: colour('accent') },
  });
</script>

<div class="overlay" role="group" aria-label="Timelines" data-chart>
  <span></span>
  <div class="axis muted">
    {#each ticks as tick, index (index)}<span>{tick}</span>{/each}
  </div>
  {#each ['before', 'after'] as const as side (side)}
    <span>Stages {side}</span>
    <svg
      viewBox="0 0 {OVERLAY_BOX.width} {BAR_HEIGHT}"
      height={BAR_HEIGHT}
      preserveAspectRatio="none"
      role="img"
      aria-label="Stages {side}"
    >
      {#each stages[side] as { x, width, title, alone }, index (index)}
        <rect {...fills[side]} {x} {width} height={alone ? BAR_HEIGHT / 2 : BAR_HEIGHT}>
          <title>{title}</title>
        </rect>
      {/each}
    </svg>
  {/each}
  {#each tracks as { label, top, before, after } (label)}
    <span>{label}<br /><span class="muted">up to {top}</span></span>
    <svg
      viewBox="0 0 {OVERLAY_BOX.width} {OVERLAY_BOX.height}"
      height={OVERLAY_BOX.height}
      preserveAspectRatio="none"
      role="img"
      aria-label="{label}, before and after"
    >
      <path {...fills.before} d={before} />
      <path
        fill="none"
        stroke={colour('accent')}
        stroke-width="2"
        vector-effect="non-scaling-stroke"
        d={after}
      />
    </svg>
  {/each}
  <span></span>
  <p class="muted">Before is the grey area, and after the line. A stage of half height is in one run only.</p>
</div>

<style>
  .overlay {
    display: grid;
    grid-template-columns: 110px minmax(0, 1fr);
    align-items: center;
    gap: 3px 8px;
    font-size: 12px;
  }
  .axis {
    display: flex;
    justify-content: space-between;
  }
  svg {
    width: 100%;
    background: var(--inset);
  }
</style>
