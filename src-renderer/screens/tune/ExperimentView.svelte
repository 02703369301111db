<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import type { HubView } from '../../../src-main/hub/server/api-types';
  import { verdictLabel } from '../../../src-main/model/tuning/comparison-rows';
  import type { ExperimentView } from '../../../src-main/model/tuning/experiment';
  import { commandLine, describeBest, trialRow } from '../../../src-main/model/tuning/experiment-rows';
  import { askHub, download } from '../../state/hub-client';
  import { liveQuery, ticker } from '../../state/live.svelte';
  import { tuneLink } from '../../state/places';
  import { Action } from '../../ui/action.svelte';
  import CsvButton from '../../ui/CsvButton.svelte';
  import Pending from '../../ui/Pending.svelte';
  import ConfExport from '../planner/ConfExport.svelte';
  import JobProgress from './JobProgress.svelte';
  import TrialDetails from './TrialDetails.svelte';
  import TuneSteps from './TuneSteps.svelte';

  const { id }: { id: number } = $props();

  const action = new Action();
  const tick = ticker();
  const hub = liveQuery<HubView>(
    () => '/hub',
    () => undefined,
  );
  const runs = liveQuery<RunSummary[]>(() => '/runs');
  const query = liveQuery<ExperimentView>(
    () => `/experiments/${id}`,
    () => tick() + action.ended,
  );
  const isOwner = $derived(hub.value?.mayLaunch ?? false);
  let chosen = $state<number>();

  function remove(): void {
    if (!confirm('Delete this experiment and its recordings?')) return;
    void action.run(() => askHub(`/experiments/${id}`, 'DELETE').then(() => (location.hash = tuneLink())));
  }
</script>

<svelte:head><title>{query.value?.name ?? 'Tune'} – Stokehold</title></svelte:head>

<main class="panels">
  {#if query.value}
    {@const view = query.value}
    {@const mayChange = !view.progress && (isOwner || !view.launch)}
    {@const shared = { view, runs: runs.value ?? [], action }}
    {@const trial =
      view.trials[chosen ?? -1] ?? view.trials.findLast(({ judgement }) => judgement) ?? view.trials[0]}
    <div class="summary">
      <div class="identity">
        <h1 class="clipped">{view.name}</h1>
        <span class="muted">aim: {view.aim}</span>
        <code class="muted clipped">{view.launch ? commandLine(view.launch.command) : ''}</code>
        <button
          onclick={() => action.run(() => download(`/experiments/${id}/report`, `experiment-${id}.html`))}
        >
          Save report
        </button>
        {#if isOwner}<button disabled={!mayChange} onclick={remove}>Delete</button>{/if}
      </div>
      <p class="verdict" data-testid="best">{describeBest(view)} <span class="muted">{view.status}</span></p>
      {#if view.launch && !isOwner}<p class="muted">
          Only the hub's own user, on its machine, can run or change this experiment.
        </p>{/if}
      {#if action.error ?? query.error}<p class="error" role="alert">{action.error ?? query.error}</p>{/if}
    </div>
    <section class="panel scroll">
      <TuneSteps {...shared} {mayChange} />
      {#if Object.keys(view.best.conf).length > 0}
        <div class="best">
          <h2>The best configuration</h2>
          <ConfExport conf={view.best.conf} />
        </div>
      {/if}
    </section>
    <div class="stack scroll">
      <JobProgress {...shared} {isOwner} />
      <section class="panel" aria-label="Trials">
        <table>
          <thead><tr><th>Trial</th><th>Runs</th><th>Verdict <CsvButton name="trials" /></th></tr></thead>
          <tbody>
            {#each view.trials as one (one.number)}
              {@const { heading, settings, runs: costs, decision, savings } = trialRow(view, one)}
              <tr class={{ chosen: one === trial }}>
                <td>
                  <button aria-current={one === trial} onclick={() => (chosen = one.number)}>
                    {heading}
                  </button>
                  {#each settings as line (line)}<br /><code>{line}</code>{/each}
                </td>
                <td>{costs}</td>
                <td>
                  <b>
                    {[one.judgement && verdictLabel(one.judgement.verdict, view.aim), decision]
                      .filter(Boolean)
                      .join(', ')}
                  </b>
                  <p class="muted">{savings}</p>
                </td>
              </tr>
            {/each}
          </tbody>
        </table>
      </section>
      {#key trial.number}<TrialDetails {...shared} {trial} {mayChange} />{/key}
    </div>
  {:else}
    <Pending what="the experiment" error={query.error} link={tuneLink()} linkText="See all experiments." />
  {/if}
</main>

<style>
  main {
    grid-template: auto minmax(0, 1fr) / clamp(340px, 31%, 500px) minmax(0, 1fr);
  }
  .summary {
    grid-column: 1 / -1;
    min-width: 0;
    padding: 0 4px;
  }
  .identity {
    display: flex;
    align-items: baseline;
    gap: 12px;
    white-space: nowrap;
  }
  .identity code {
    flex: 1;
  }
  h1 {
    max-width: 35%;
  }
  .verdict {
    font-size: 14.5px;
  }
  .scroll {
    overflow: hidden auto;
  }
  .stack,
  .best {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
    gap: 10px;
  }
  .best {
    padding: 10px 12px;
  }
  table {
    table-layout: fixed;
  }
  th:first-child {
    width: 48%;
  }
  td {
    vertical-align: top;
  }
  .chosen {
    box-shadow: inset 3px 0 var(--accent);
  }
  td button {
    padding: 0;
    border: 0;
    background: none;
    color: var(--accent);
    text-align: left;
  }
</style>
