<script lang="ts">
  import type { Snippet } from 'svelte';
  import {
    figureRows,
    type ClusterPlan,
    type MemoryPlan,
    type PartitionPlan,
    type Step,
  } from '../../../src-main/model/planning/plan';
  import PngButton from '../../ui/PngButton.svelte';

  interface Props {
    title: string;
    step?: Step<ClusterPlan | MemoryPlan | PartitionPlan>;
    headline: string;
    /** Why there is no such step yet. */
    waiting: string;
    children: Snippet;
  }
  const { title, step, headline, waiting, children }: Props = $props();
</script>

<section class="panel" aria-label={title}>
  <header>
    <h2>{title}</h2>
    {#if step?.plan}<span class="spacer">{headline}</span><PngButton name={title} />{/if}
  </header>
  {#if step?.plan}
    <div class="body">
      <div data-chart>{@render children()}</div>
      <details>
        <summary class="muted">Why these numbers</summary>
        <table>
          <tbody>
            {#each figureRows(step.plan) as { label, text, reason } (label)}
              <tr><th>{label}</th><td class="number">{text}</td><td class="muted">{reason}</td></tr>
            {/each}
          </tbody>
        </table>
      </details>
    </div>
  {:else if step}
    <p class="body error" role="alert">{step.error}</p>
  {:else}
    <p class="empty">{waiting}</p>
  {/if}
</section>

<style>
  .body {
    display: grid;
    gap: 6px;
    padding: 10px 12px;
  }
  [data-chart] {
    display: grid;
    gap: 6px;
  }
  details {
    font-size: 12px;
  }
  summary {
    cursor: pointer;
  }
  th,
  td {
    padding: 3px 10px 3px 0;
    vertical-align: top;
    border-top: 1px solid var(--line);
  }
  th {
    color: inherit;
    white-space: nowrap;
  }
</style>
