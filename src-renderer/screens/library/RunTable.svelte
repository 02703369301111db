<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { formatDuration } from '../../../src-main/model/base/units';
  import { durationMs } from '../../../src-main/model/run/run';
  import { LIBRARY_LINK, runLink } from '../../state/places';
  import { formatStart, runName } from '../../state/run-names';
  import Badge from '../../ui/Badge.svelte';

  const { runs, firstShown = 8 }: { runs: RunSummary[]; firstShown?: number } = $props();

  const ordered = $derived(
    runs.toSorted(
      (a, b) =>
        Number(a.state === 'ended') - Number(b.state === 'ended') || Number(b.pinned) - Number(a.pinned),
    ),
  );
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
    {#each ordered.slice(0, firstShown) as run (run.id)}
      <tr>
        <td class="name">
          <a href={runLink(run.id)} title={run.app.id}>{runName(run)}</a>
          {#if run.app.attemptId}<span class="muted">attempt {run.app.attemptId}</span>{/if}
          {#if run.origin?.kind === 'recording'}<span class="muted">recording</span>{/if}
        </td>
        <td><Badge kind={run.state} /></td>
        <td class="number">{formatStart(run.app.startMs)}</td>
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
{#if runs.length > firstShown}
  <p class="empty"><a href={LIBRARY_LINK}>See all {runs.length}.</a></p>
{/if}

<style>
  .name {
    min-width: 170px;
  }
</style>
