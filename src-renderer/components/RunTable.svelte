<script lang="ts">
  import type { RunSummary } from '../../src-main/hub/api-types';
  import { durationMs } from '../../src-main/model/run';
  import { formatDuration } from '../../src-main/model/units';
  import { runLink } from '../state/session.svelte';
  import Badge from './Badge.svelte';

  const { runs }: { runs: RunSummary[] } = $props();

  const FIRST_SHOWN = 8;
  let showAll = $state(false);
  const ordered = $derived(
    runs.toSorted((a, b) => Number(a.state === 'ended') - Number(b.state === 'ended')),
  );
  const started = new Intl.DateTimeFormat(undefined, {
    month: 'short',
    day: 'numeric',
    hour: 'numeric',
    minute: '2-digit',
  });
</script>

<table>
  <thead>
    <tr>
      <th>Name</th><th>State</th><th class="number">Started</th><th class="number">Duration</th><th>
        Top finding
      </th>
    </tr>
  </thead>
  <tbody>
    {#each showAll ? ordered : ordered.slice(0, FIRST_SHOWN) as run (run.id)}
      <tr>
        <td class="name"><a href={runLink(run.id)} title={run.app.id}>{run.app.name || run.app.id}</a></td>
        <td><Badge kind={run.state} /></td>
        <td class="number">{started.format(run.app.startMs)}</td>
        <td class="number">{formatDuration(durationMs(run))}</td>
        <td>
          {#if run.verdict?.top}
            <Badge kind={run.verdict.top.severity} />
            {run.verdict.top.title}
          {:else if run.verdict}
            <span class="muted">None</span>
          {/if}
        </td>
      </tr>
    {/each}
  </tbody>
</table>
{#if !showAll && runs.length > FIRST_SHOWN}
  <p class="empty"><button onclick={() => (showAll = true)}>Show all {runs.length}</button></p>
{/if}

<style>
  .name {
    min-width: 170px;
  }
</style>
