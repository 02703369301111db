<script lang="ts">
  import { CHANGE_KINDS, type ChangeKind } from '../../../src-main/model/tuning/experiment';
  import { askHub } from '../../state/hub-client';
  import type { Action } from '../../ui/action.svelte';

  const { path, action }: { path: string; action: Action } = $props();

  let kind = $state<ChangeKind>('code');
  let title = $state('');
  let settings = $state('');

  function confOf(text: string): Record<string, string> {
    const lines = text.split('\n').filter((line) => line.trim());
    return Object.fromEntries(
      lines.map((line) => {
        const [, key, value] = /^\s*([^\s=]+)[\s=]+(.*\S)\s*$/.exec(line) ?? [];
        if (key === undefined || value === undefined) throw new Error(`"${line}" is not KEY=VALUE.`);
        return [key, value];
      }),
    );
  }

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void action.run(() =>
      askHub(`${path}/trials`, 'POST', {
        change: { kind, title, conf: kind === 'settings' ? confOf(settings) : undefined },
      }),
    );
  }
</script>

<details>
  <summary>Try a change of your own</summary>
  <form class="fields" {onsubmit}>
    <label>
      Kind <select bind:value={kind}>
        {#each CHANGE_KINDS as one (one)}<option>{one}</option>{/each}
      </select>
    </label>
    <label>What changed <input bind:value={title} required maxlength="300" /></label>
    {#if kind === 'settings'}
      <label>
        Settings <textarea
          bind:value={settings}
          rows="2"
          required
          spellcheck="false"
          placeholder="spark.executor.memory=4g"></textarea>
      </label>
    {/if}
    <p><button disabled={action.busy}>Add the trial</button></p>
  </form>
</details>

<style>
  summary {
    cursor: pointer;
    color: var(--accent);
  }
  form {
    padding-top: 6px;
  }
</style>
