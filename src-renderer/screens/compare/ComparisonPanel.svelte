<script lang="ts">
  import type { Comparison } from '../../../src-main/model/tuning/comparison';
  import {
    describePrediction,
    describeRuns,
    differenceTables,
    FINDING_FATES,
  } from '../../../src-main/model/tuning/comparison-rows';
  import BudgetBar from '../../charts/BudgetBar.svelte';
  import CsvButton from '../../ui/CsvButton.svelte';
  import PngButton from '../../ui/PngButton.svelte';
  import RunOverlay from './RunOverlay.svelte';

  const { comparison }: { comparison: Comparison } = $props();

  const STAGES_LISTED = 50;
  const { summary, warnings, findings, nextBottleneck, before, after } = $derived(comparison);
  const prediction = $derived(describePrediction(comparison));
  const longestMs = $derived(Math.max(before.durationMs, after.durationMs));
</script>

<div class="comparison">
  <p class="verdict" data-testid="comparison-verdict">{summary}</p>
  {#each warnings as { kind, message } (kind)}<p class="warning">▲ {message}</p>{/each}
  {#if prediction}<p>{prediction}</p>{/if}
  <dl>
    {#each [['before', 'Before'], ['after', 'After']] as const as [side, label] (side)}
      <dt>{label}</dt>
      <dd>
        {describeRuns(comparison, side)}
        <div style:width="{(100 * comparison[side].durationMs) / longestMs}%">
          <BudgetBar budget={comparison[side].budget} legend />
        </div>
      </dd>
    {/each}
    {#each FINDING_FATES as [fate, label] (fate)}
      {#each findings[fate] as { id, title } (id)}<dt>{label}</dt>
        <dd>{title}.</dd>{/each}
    {/each}
    <dt>Next bottleneck</dt>
    <dd>{nextBottleneck.message}</dd>
  </dl>
  <div>
    <div class="exports">
      <PngButton name="before and after" />
    </div>
    <RunOverlay {comparison} />
  </div>
  {#each differenceTables(comparison, STAGES_LISTED) as { title, rows, note } (title)}
    <table aria-label={title}>
      <thead>
        <tr>
          <th class="subject">{title}</th><th>Before</th><th>After</th><th>
            Change <CsvButton name={title} />
          </th>
        </tr>
      </thead>
      <tbody>
        {#each rows as row, index (index)}
          <tr>
            {#each row as cell, column (column)}<td>{cell}</td>{/each}
          </tr>
        {/each}
      </tbody>
    </table>
    {#if note}<p class="muted">{note}</p>{/if}
  {/each}
</div>

<style>
  .comparison {
    display: grid;
    gap: 10px;
    padding: 12px;
    overflow-wrap: anywhere;
  }
  .verdict {
    font-size: 14.5px;
    font-weight: 600;
  }
  dl {
    display: grid;
    grid-template-columns: 110px minmax(0, 1fr);
    gap: 5px 8px;
  }
  dt {
    color: var(--muted);
  }
  table {
    table-layout: fixed;
  }
  th,
  td {
    padding: 3px 12px 3px 0;
  }
  .exports {
    text-align: right;
  }
  .subject {
    width: 44%;
    color: var(--text);
    font-size: 13px;
    font-weight: 600;
  }
</style>
