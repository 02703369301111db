<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { formatDuration } from '../../../src-main/model/base/units';
  import { durationMs } from '../../../src-main/model/run/run';
  import { AIMS, type Comparison } from '../../../src-main/model/tuning/comparison';
  import { live, liveQuery } from '../../state/live.svelte';
  import { compareLink, compareQuery, type ComparePlace } from '../../state/places';
  import { runName } from '../../state/run-names';
  import ComparisonPanel from './ComparisonPanel.svelte';

  const { place }: { place: ComparePlace } = $props();

  const SIDES = ['before', 'after'] as const;
  const isReady = $derived(place.before.length > 0 && place.after.length > 0);
  const runs = liveQuery<RunSummary[]>(() => '/runs');
  const comparison = liveQuery<Comparison>(
    () => (isReady ? `/compare?${compareQuery(place)}` : undefined),
    () => [...place.before, ...place.after].map((id) => live.runChanges[id]).join(),
  );

  function toggle(side: (typeof SIDES)[number], runId: number): void {
    const without = (ids: number[]): number[] => ids.filter((id) => id !== runId);
    const next = { ...place, before: without(place.before), after: without(place.after) };
    if (!place[side].includes(runId)) next[side].push(runId);
    location.replace(compareLink(next));
  }
</script>

<svelte:head><title>Compare – Stokehold</title></svelte:head>

<main class="panels">
  <section class="panel" aria-label="Runs">
    <header>
      <h2>Runs</h2>
      <span class="spacer"></span>
      <label>
        Aim
        <select
          value={place.aim}
          onchange={({ currentTarget }) => {
            location.replace(compareLink({ ...place, aim: currentTarget.value }));
          }}
        >
          {#each AIMS as aim (aim)}<option>{aim}</option>{/each}
        </select>
      </label>
    </header>
    {#if runs.value?.length}
      <table>
        <thead><tr><th>Before</th><th>After</th><th>Run</th><th class="number">Time</th></tr></thead>
        <tbody>
          {#each runs.value as run (run.id)}
            <tr>
              {#each SIDES as side (side)}
                <td>
                  <input
                    type="checkbox"
                    aria-label="{run.app.id} {side}"
                    checked={place[side].includes(run.id)}
                    onchange={() => {
                      toggle(side, run.id);
                    }}
                  />
                </td>
              {/each}
              <td>
                {runName(run)}
                <div class="muted clipped origin">
                  {run.origin?.name.split('/').at(-1) ?? run.app.id}
                </div>
              </td>
              <td class="number">{formatDuration(durationMs(run))}</td>
            </tr>
          {/each}
        </tbody>
      </table>
    {:else if runs.value}
      <p class="empty">
        There are no runs yet. Open their event logs, or a sample and its fixed twin under Runs.
      </p>
    {/if}
  </section>
  <section class="panel" aria-label="Comparison">
    {#if !isReady}
      <p class="empty">
        Tick a run from before a change and one from after it. With repeats on a side, the verdict allows for
        their noise.
      </p>
    {:else if comparison.error}
      <p class="empty error" role="alert">{comparison.error}</p>
    {:else if comparison.value}
      <ComparisonPanel comparison={comparison.value} />
    {:else}
      <p class="empty">Comparing…</p>
    {/if}
  </section>
</main>

<style>
  main {
    grid-template: minmax(0, 1fr) / clamp(340px, 30%, 480px) minmax(0, 1fr);
  }
  section {
    overflow: hidden auto;
  }
  .origin {
    width: 0;
    min-width: 100%;
    font-size: 11px;
  }
  td:nth-child(3) {
    width: 100%;
  }
  th:not(:last-child),
  td:not(:last-child) {
    padding-right: 0;
  }
</style>
