<script lang="ts">
  import type { HubView } from '../../../src-main/hub/server/api-types';
  import type { ExperimentSummary } from '../../../src-main/model/tuning/experiment';
  import { liveQuery, ticker } from '../../state/live.svelte';
  import { tuneLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import NewExperiment from './NewExperiment.svelte';

  const hub = liveQuery<HubView>(
    () => '/hub',
    () => undefined,
  );
  const experiments = liveQuery<ExperimentSummary[]>(() => '/experiments', ticker());
</script>

<svelte:head><title>Tune – Stokehold</title></svelte:head>

<main class="panels">
  <section class="panel" aria-label="New experiment">
    <header><h2>New experiment</h2></header>
    {#if hub.value}<div class="body"><NewExperiment mayLaunch={hub.value.mayLaunch} /></div>{/if}
  </section>
  <section class="panel" aria-label="Experiments">
    <header><h2>Experiments</h2></header>
    {#if experiments.error}<p class="empty error" role="alert">{experiments.error}</p>{/if}
    {#if experiments.value?.length}
      <table>
        <thead><tr><th>Name</th><th>Aim</th><th class="number">Trials</th><th>State</th></tr></thead>
        <tbody>
          {#each experiments.value as { id, name, aim, trials, status, isRunning, problem } (id)}
            <tr>
              <td><a href={tuneLink(id)}>{id}. {name}</a></td>
              <td>{problem ? '' : aim}</td>
              <td class="number">{problem ? '' : trials}</td>
              <td class={problem ? 'error' : 'muted'}>
                {#if isRunning}<Badge kind="running" />{:else}{status}{/if}
              </td>
            </tr>
          {/each}
        </tbody>
      </table>
    {:else if experiments.value}
      <div class="empty">
        <p>
          None yet. Create one on the left, or with <code>stokehold tune</code>. It takes one job through five
          steps:
        </p>
        <ol>
          <li><b>Test.</b> Run the job as it is, a few times, to learn its time and its noise.</li>
          <li><b>Find the bottleneck.</b> The runs are diagnosed.</li>
          <li><b>Analyse.</b> Each cause is priced in seconds.</li>
          <li><b>Tune.</b> Take the proposed change, or try one of your own.</li>
          <li><b>Test again.</b> The change is kept only if its gain stands out from the noise.</li>
        </ol>
      </div>
    {/if}
  </section>
</main>

<style>
  main {
    grid-template: minmax(0, 1fr) / clamp(400px, 38%, 620px) minmax(0, 1fr);
  }
  section {
    overflow: hidden auto;
  }
  li {
    padding-block: 3px;
  }
  b {
    color: var(--text);
  }
  .body {
    padding: 12px;
  }
</style>
