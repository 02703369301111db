<script lang="ts">
  import { formatDuration, formatShare } from '../../src-main/model/base/units';
  import {
    BUDGET_COLOURS,
    describeBudget,
    NOTABLE_SHARE,
    slicesOf,
    type Budget,
  } from '../../src-main/model/diagnosis/budget';

  const { budget, legend = false }: { budget: Budget; legend?: boolean } = $props();

  const slices = $derived(slicesOf(budget));
</script>

<div class="bar" role="img" aria-label={describeBudget(budget)}>
  {#each slices as { part, label, ms, share } (part)}
    <span style:flex={share} style:background={BUDGET_COLOURS[part]} title="{label}: {formatDuration(ms)}"
    ></span>
  {/each}
</div>
{#if legend}
  <ul class="legend" aria-label="Time budget">
    {#each slices.filter(({ share }) => share >= NOTABLE_SHARE) as { part, label, ms, share } (part)}
      <li>
        <i style:background={BUDGET_COLOURS[part]}></i>{label}
        <span class="muted">{formatDuration(ms)} · {formatShare(share)}</span>
      </li>
    {/each}
  </ul>
{/if}

<style>
  .bar {
    display: flex;
    height: 10px;
    border-radius: 3px;
    overflow: hidden;
  }
  ul {
    padding-top: 3px;
  }
</style>
