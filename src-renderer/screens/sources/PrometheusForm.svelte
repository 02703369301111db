<script lang="ts">
  import type { PrometheusView } from '../../../src-main/hub/prometheus/api-types';
  import type { NewSource } from '../../../src-main/hub/sources/api-types';
  import { askHub } from '../../state/hub-client';
  import { liveQuery } from '../../state/live.svelte';
  import { Action } from '../../ui/action.svelte';
  import Badge from '../../ui/Badge.svelte';
  import ConnectOptions from './ConnectOptions.svelte';

  const saved = liveQuery<PrometheusView | null>(() => '/prometheus');
  const action = new Action();
  const given = $state({ url: '', selector: '', tenant: '', linkSpeed: '' });
  let options = $state<{ read: () => Promise<Omit<NewSource, 'url'>> }>();
  let isOpen = $state(false);

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void action.run(async () => askHub('/prometheus', 'PUT', { ...given, ...(await options?.read()) }));
  }
</script>

{#if saved.value}
  {@const { url, selector, problem } = saved.value}
  <div class="saved">
    <Badge kind={problem ? 'stale' : 'connected'} />
    <div>
      Runs take the data of hosts without an agent from {url}
      {#if selector}<code>{selector}</code>{/if}
      {#if problem}<p class="warning">{problem}</p>{/if}
    </div>
    <button onclick={() => action.run(() => askHub('/prometheus', 'DELETE'))}>Stop using Prometheus</button>
  </div>
{:else}
  <details bind:open={isOpen}>
    <summary>Use Prometheus instead</summary>
    {#if isOpen}
      <form class="fields" {onsubmit} autocomplete="off">
        <p>
          Where node_exporter already runs, each run takes its hosts' figures from Prometheus,
          VictoriaMetrics, Thanos or Mimir.
        </p>
        <label>
          Query address <input
            bind:value={given.url}
            placeholder="http://prometheus:9090"
            required
            spellcheck="false"
          />
        </label>
        <label>
          Selector <input
            bind:value={given.selector}
            placeholder="Optional: job=&quot;node&quot;"
            spellcheck="false"
          />
        </label>
        <label>
          Link speed <input
            bind:value={given.linkSpeed}
            placeholder="Optional: 10Gbit, where links do not say"
          />
        </label>
        <label>Tenant <input bind:value={given.tenant} placeholder="For Mimir" spellcheck="false" /></label>
        <ConnectOptions bind:this={options} />
        {#if action.error}<p class="error" role="alert">{action.error}</p>{/if}
        <p><button disabled={action.busy}>{action.busy ? 'Checking…' : 'Use this store'}</button></p>
      </form>
    {/if}
  </details>
{/if}

<style>
  form {
    padding: 8px 0 4px;
  }
  form :global(.options) {
    column-gap: 0;
  }
  .saved {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr) auto;
    align-items: baseline;
    gap: 10px;
    padding: 8px 12px;
    border-top: 1px solid var(--line);
    overflow-wrap: anywhere;
  }
</style>
