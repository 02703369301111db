<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import type { Comparison } from '../../../src-main/model/tuning/comparison';
  import {
    runsOf,
    trialName,
    type ExperimentView,
    type Trial,
  } from '../../../src-main/model/tuning/experiment';
  import { describeRun, trialRow } from '../../../src-main/model/tuning/experiment-rows';
  import { askHub } from '../../state/hub-client';
  import { liveQuery } from '../../state/live.svelte';
  import type { Action } from '../../ui/action.svelte';
  import ComparisonPanel from '../compare/ComparisonPanel.svelte';
  import AddRunForm from './AddRunForm.svelte';

  interface Props {
    view: ExperimentView;
    trial: Trial;
    runs: RunSummary[];
    mayChange: boolean;
    action: Action;
  }
  const { view, trial, runs, mayChange, action }: Props = $props();

  const path = $derived(`/experiments/${view.id}/trials/${trial.number}`);
  const summary = $derived(trial.judgement?.summary);
  const note = $derived(trial.note);
  const added = $derived(runsOf(view, trial).filter(({ round }) => round === null));
  const comparison = liveQuery<Comparison | null>(
    () => (summary ? `${path}/comparison` : undefined),
    () => summary,
  );
  const edit = (change: Partial<Trial>): Promise<boolean> => action.run(() => askHub(path, 'PATCH', change));
</script>

<section class="panel" aria-label="The chosen trial">
  <header>
    <h2>
      {trial.against === null ? 'Baseline' : `Trial ${trial.number}, against ${trialName(trial.against)}`}
    </h2>
    <input
      aria-label="Note"
      placeholder="A note"
      value={note}
      disabled={!mayChange}
      onchange={({ currentTarget }) => edit({ note: currentTarget.value })}
    />
    {#if mayChange && trial.number > 0}
      {#if trial.decision === 'reverted'}
        <button onclick={() => edit({ decision: 'kept' })}>Keep it anyway</button>
      {:else}
        <button onclick={() => edit({ decision: 'reverted' })}>Revert</button>
      {/if}
    {/if}
  </header>
  {#if mayChange}
    <div class="runs">
      {#each added as run (run.number)}
        <button
          title="Take this run out of the trial"
          onclick={() => action.run(() => askHub(`/experiments/${view.id}/runs/${run.number}`, 'DELETE'))}
        >
          Remove {run.recorded?.app.id} ({describeRun(view, run)})
        </button>
      {/each}
      {#if trial.decision !== 'open'}<div>
          <AddRunForm {view} trial={trial.number} {runs} {action} />
        </div>{/if}
    </div>
  {/if}
  {#if comparison.value}
    <ComparisonPanel comparison={comparison.value} />
  {:else}
    <p class="empty">
      {comparison.error ??
        (trialRow(view, trial).verdict ||
          (trial.number > 0 ? 'Its verdict follows its runs.' : 'Trials are compared with this.'))}
    </p>
  {/if}
</section>

<style>
  .runs {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px;
    padding: 8px 12px 0;
  }
  input,
  .runs div {
    flex: 1;
    min-width: 220px;
  }
</style>
