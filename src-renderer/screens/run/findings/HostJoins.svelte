<script lang="ts">
  import type { NodeView } from '../../../../src-main/hub/nodes/api-types';
  import type { RunView } from '../../../../src-main/hub/runs/api-types';
  import { messageOf } from '../../../../src-main/model/base/errors';
  import { askHub } from '../../../state/hub-client';
  import { live, liveQuery } from '../../../state/live.svelte';

  /** Lets the user say which node a host is, where its names do not. */
  const { hosts, onchange }: { hosts: RunView['hosts']; onchange: () => void } = $props();

  const unjoined = $derived(
    hosts.filter(({ hasAgent, mapped, executors }) => mapped || (!hasAgent && executors > 0)),
  );
  const wanted = $derived(unjoined.length > 0);
  const nodes = liveQuery<NodeView[]>(
    () => (wanted ? '/nodes' : undefined),
    () => live.connections,
  );
  let error = $state<string>();

  async function map(sparkHosts: string[], host: string): Promise<void> {
    try {
      for (const sparkHost of sparkHosts) await askHub('/host-map', 'PUT', { sparkHost, host: host || null });
      error = undefined;
    } catch (failure) {
      error = messageOf(failure);
    }
    onchange();
  }
</script>

{#if wanted && nodes.value?.length}
  <details>
    <summary>Match hosts to agents</summary>
    {#each unjoined as { host, sparkHosts, hasAgent } (host)}
      <label>
        <span class="clipped">{sparkHosts.join(', ')}</span>
        <select value={hasAgent ? host : ''} onchange={(event) => map(sparkHosts, event.currentTarget.value)}>
          <option value="">by name</option>
          {#each nodes.value as node (node.host)}<option>{node.host}</option>{/each}
        </select>
      </label>
    {/each}
    {#if error}<p class="error" role="alert">{error}</p>{/if}
  </details>
{/if}

<style>
  details {
    padding: 0 12px 12px;
  }
  summary {
    cursor: pointer;
    color: var(--accent);
  }
  label {
    display: grid;
    grid-template-columns: 1fr 1fr;
    align-items: center;
    gap: 8px;
    padding-top: 6px;
  }
  select {
    min-width: 0;
  }
</style>
