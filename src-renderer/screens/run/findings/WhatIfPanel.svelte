<script lang="ts">
  import { formatDuration } from '../../../../src-main/model/base/units';
  import type { Report } from '../../../../src-main/model/diagnosis/report';
  import {
    describeAnswer,
    describeReplay,
    describeWhatIf,
    MOST_EXECUTORS,
    MOST_LINK_FACTOR,
    type WhatIfAnswer,
  } from '../../../../src-main/model/diagnosis/what-if';
  import { liveQuery } from '../../../state/live.svelte';
  import CsvButton from '../../../ui/CsvButton.svelte';

  const { runId, report, version }: { runId: number; report: Report; version: () => number } = $props();

  let executors = $state<number | null>(null);
  let linkFactor = $state<number | null>(null);
  let noSkew = $state(false);

  const query = $derived(
    Object.entries({ executors, linkFactor, noSkew: noSkew || null })
      .flatMap(([name, value]) => (value === null ? [] : `${name}=${encodeURIComponent(value)}`))
      .join('&'),
  );
  const own = liveQuery<WhatIfAnswer>(
    () => (query ? `/runs/${runId}/what-if?${query}` : undefined),
    () => version(),
  );
  const answers = $derived([...(query && own.value && !own.error ? [own.value] : []), ...report.whatIf]);
</script>

<div class="form">
  <label>Executors <input type="number" min="1" max={MOST_EXECUTORS} bind:value={executors} /></label>
  <label>
    Links, times as fast <input
      type="number"
      min="1"
      max={MOST_LINK_FACTOR}
      step="any"
      bind:value={linkFactor}
    />
  </label>
  <label><input type="checkbox" bind:checked={noSkew} /> No skew</label>
</div>
{#if query && own.error}<p class="error note" role="alert">{own.error}</p>{/if}
{#if answers.length > 0}
  <table aria-label="What if">
    <thead>
      <tr>
        <th>With</th><th>In place of {formatDuration(report.app.durationMs)}</th><th>
          Assumed <CsvButton name="what if" />
        </th>
      </tr>
    </thead>
    <tbody>
      {#each answers as answer, index (index)}
        <tr class={{ own: answer === own.value }}>
          <td>{describeWhatIf(answer.question)}</td>
          <td>{describeAnswer(answer, report.app.durationMs)}</td>
          <td class="muted">{answer.note}</td>
        </tr>
      {/each}
    </tbody>
  </table>
{/if}
<p class="muted note">
  {report.replay ? describeReplay(report.replay) : 'No stage has run, so there is nothing to replay.'}
</p>

<style>
  .form {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 8px 20px;
    padding: 10px 12px;
  }
  input[type='number'] {
    width: 80px;
    margin-left: 4px;
  }
  td:last-child {
    width: 42%;
  }
  .own {
    background: var(--inset);
  }
  .note {
    padding: 10px 12px;
  }
</style>
