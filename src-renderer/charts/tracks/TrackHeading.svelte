<script lang="ts">
  import { cssColour } from '../theme';
  import type { SeriesStyle } from './track-series';

  const { title, series = [], note }: { title: string; series?: SeriesStyle[]; note?: string } = $props();
</script>

<div class="heading">
  <h3>{title}</h3>
  <ul class="muted">
    {#each series as { label, colour, outline } (label)}
      <li><span class={{ outline }} style:background={cssColour(colour)}></span>{label}</li>
    {/each}
    {#if note}<li>{note}</li>{/if}
  </ul>
</div>

<style>
  .heading {
    display: grid;
    grid-template-columns: var(--label-width) 1fr;
    align-items: baseline;
    padding: 5px 0 2px;
  }
  h3 {
    padding-left: 12px;
    font-size: 12px;
  }
  ul {
    display: flex;
    flex-wrap: wrap;
    gap: 0 12px;
    font-size: 11px;
  }
  li {
    display: flex;
    align-items: center;
    gap: 4px;
  }
  span {
    width: 9px;
    height: 9px;
    border-radius: 2px;
  }
  .outline {
    height: 2px;
  }
</style>
