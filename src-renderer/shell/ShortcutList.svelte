<script lang="ts">
  import { COMMANDS } from '../../src-main/model/base/window-commands';
  import { TIME_KEYS } from '../charts/time/time-keys';
  import { COMMAND_IDS, keysLabel } from '../state/commands.svelte';
  import Dialog from '../ui/Dialog.svelte';

  const { onclose }: { onclose: () => void } = $props();

  const GROUPS = {
    Anywhere: COMMAND_IDS.flatMap((id) => {
      const keys = keysLabel(id);
      return keys ? { keys, does: COMMANDS[id].label } : [];
    }),
    'On a timeline': TIME_KEYS,
  };
</script>

<Dialog label="Keyboard shortcuts" {onclose}>
  <header>
    <h2>Keyboard shortcuts</h2>
    <span class="spacer"></span>
    <button onclick={onclose}>Close</button>
  </header>
  <div class="groups">
    {#each Object.entries(GROUPS) as [title, lines] (title)}
      <div>
        <h3>{title}</h3>
        <dl>
          {#each lines as { keys, does } (keys)}<dt><kbd>{keys}</kbd></dt>
            <dd>{does}</dd>{/each}
        </dl>
      </div>
    {/each}
  </div>
</Dialog>

<style>
  .groups {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 16px;
    padding: 12px;
  }
  dl {
    display: grid;
    grid-template-columns: auto 1fr;
    gap: 4px 10px;
    padding-top: 6px;
  }
</style>
