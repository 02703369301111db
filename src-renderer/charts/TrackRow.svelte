<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    label: string;
    /** What lies under the cursor. */
    readout?: string;
    /** The value at the top of the track. */
    scale?: string;
    height: number;
    children: Snippet;
  }
  const { label, readout, scale, height, children }: Props = $props();
</script>

<div class="row" style:height="{height + 3}px">
  <div class="label">
    <span class="clipped" title={label}>{label}</span>
    {#if scale}<span class="muted scale">{scale}</span>{/if}
  </div>
  <div class="plot">
    {@render children()}
    {#if readout}<output class="clipped">{readout}</output>{/if}
  </div>
</div>

<style>
  .row {
    display: grid;
    grid-template-columns: var(--label-width) minmax(0, 1fr);
    padding-bottom: 3px;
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
  .plot :global(:is([role='img'], canvas)) {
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
    color: var(--panel);
    background: var(--text);
  }
</style>
