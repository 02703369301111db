<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { formatDuration } from '../../../src-main/model/base/units';
  import { durationMs } from '../../../src-main/model/run/run';
  import { trialName, type ExperimentView } from '../../../src-main/model/tuning/experiment';
  import { askHub } from '../../state/hub-client';
  import type { Action } from '../../ui/action.svelte';

  interface Props {
    view: ExperimentView;
    trial: number;
    runs: RunSummary[];
    action: Action;
  }
  const { view, trial, runs, action }: Props = $props();

  let runId = $state<number>();
  const unused = $derived(
    runs.filter(
      ({ app }) =>
        !view.runs.some(
          ({ recorded }) => recorded?.app.id === app.id && recorded.app.startMs === app.startMs,
        ),
    ),
  );

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void action
      .run(() => askHub(`/experiments/${view.id}/trials/${trial}/runs`, 'POST', { runId }))
      .then(() => (runId = undefined));
  }
</script>

{#if unused.length > 0}
  <form {onsubmit}>
    <select bind:value={runId} aria-label="A run of {trialName(trial)}">
      <option value={undefined}>A run that you started…</option>
      {#each unused as run (run.id)}
        <option value={run.id}>
          {run.app.name}, {run.state === 'ended' ? formatDuration(durationMs(run)) : 'still running'} ({run
            .app.id})
        </option>
      {/each}
    </select>
    <button disabled={action.busy || runId === undefined} aria-label="Add to {trialName(trial)}">Add</button>
  </form>
{:else if !view.launch}
  <p class="muted">
    To add a run, start the job where Stokehold sees it, or open its event log, and come back here.
  </p>
{/if}

<style>
  form {
    display: flex;
    gap: 6px;
  }
  select {
    flex: 1;
    width: 0;
  }
</style>
