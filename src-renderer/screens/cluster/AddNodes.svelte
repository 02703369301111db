<script lang="ts">
  import type { HubView } from '../../../src-main/hub/server/api-types';
  import { shellWord } from '../../../src-main/model/run/spark-settings';
  import CopyBlock from '../../ui/CopyBlock.svelte';

  const { hub, open }: { hub: HubView; open: boolean } = $props();

  let hosts = $state('');
  let sudo = $state(false);
  let wantsTunnel = $state(false);

  const tunnel = $derived(wantsTunnel || !hub.isPublic);
  const deploy = $derived(
    [
      'stokehold agents deploy --hosts',
      hosts.trim() ? shellWord(hosts.trim()) : '"$SPARK_HOME/conf/workers"',
      ...(sudo ? ['--sudo'] : []),
      ...(tunnel ? ['--tunnel'] : []),
      ...(hub.dataDir === undefined ? [] : ['--data-dir', shellWord(hub.dataDir)]),
    ].join(' '),
  );
</script>

<details {open}>
  <summary>Add nodes</summary>
  <div class="steps" role="group" aria-label="Add nodes">
    <p>
      Run this on the hub's machine. It installs an agent on each worker through your own ssh; workers need
      neither Node nor the internet.
    </p>
    <div class="choices">
      <input
        bind:value={hosts}
        aria-label="File of hosts"
        placeholder="A file with a host on each line"
        spellcheck="false"
      />
      <label><input type="checkbox" bind:checked={sudo} /> As a system service, with sudo</label>
      <label>
        <input
          type="checkbox"
          checked={tunnel}
          disabled={!hub.isPublic}
          onchange={({ currentTarget }) => (wantsTunnel = currentTarget.checked)}
        />
        Through ssh tunnels
      </label>
    </div>
    <CopyBlock lines={[deploy]} />
    {#if hub.isPublic}
      <p class="muted">Or by hand, on a worker with Node and a copy of <code>{hub.agentTokenFile}</code>:</p>
      <CopyBlock lines={[`stokehold-agent --hub ${shellWord(hub.agentUrl)} --token-file agent-token`]} />
    {:else}
      <p class="muted">
        This hub listens on its own machine only, so the command stays running to hold the tunnels. Start the
        hub with
        <code>--host 0.0.0.0</code> to let workers reach it directly.
      </p>
    {/if}
  </div>
</details>

<style>
  .steps {
    display: grid;
    gap: 8px;
    padding: 8px 0 4px;
  }
  .choices {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px 14px;
  }
  .choices > input {
    flex: 1;
    min-width: 200px;
  }
</style>
