<script lang="ts">
  import { AIMS, type Aim } from '../../../src-main/model/tuning/comparison';
  import { DEFAULT_REPEAT, MOST_REPEATS } from '../../../src-main/model/tuning/experiment';
  import { askHub } from '../../state/hub-client';
  import { tuneLink } from '../../state/places';
  import { Action } from '../../ui/action.svelte';

  const { mayLaunch }: { mayLaunch: boolean } = $props();

  const action = new Action();
  let name = $state('');
  let aim = $state<Aim>('time');
  let repeat = $state(DEFAULT_REPEAT);
  let minutes = $state<number | null>(null);
  const texts = $state({ command: '', folder: '', logDir: '', historyUrl: '' });

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    const given = Object.fromEntries(
      Object.entries(texts).flatMap(([key, text]) => (text.trim() ? [[key, text.trim()]] : [])),
    );
    const launch = texts.command.trim()
      ? { ...given, repeat, timeoutMs: minutes ? minutes * 60_000 : undefined }
      : undefined;
    void action.run(async () => {
      location.hash = tuneLink(
        (await askHub<{ id: number }>('/experiments', 'POST', { name, aim, launch })).id,
      );
    });
  }
</script>

<form class="fields" {onsubmit}>
  <label>Name <input bind:value={name} required maxlength="300" /></label>
  <label>
    Aim <select bind:value={aim}>
      {#each AIMS as one (one)}<option>{one}</option>{/each}
    </select>
  </label>
  {#if mayLaunch}
    <label>
      Command <textarea
        bind:value={texts.command}
        rows="4"
        spellcheck="false"
        placeholder="spark-submit --master yarn job.py"></textarea>
    </label>
    <p class="muted">
      Without a command, you start the runs yourself and add them. Nothing runs until you say so.
    </p>
    {#if texts.command.trim()}
      <label>Folder <input bind:value={texts.folder} placeholder="your home folder" /></label>
      <label>
        Runs a side <input type="number" bind:value={repeat} min="1" max={MOST_REPEATS} required />
      </label>
      <label>
        Minutes a run <input type="number" bind:value={minutes} min="0.1" step="any" placeholder="no limit" />
      </label>
      <label>
        History Server <input bind:value={texts.historyUrl} placeholder="in cluster mode, its address" />
      </label>
      <label>
        Shared log folder <input
          bind:value={texts.logDir}
          placeholder="or one that the cluster's nodes share"
        />
      </label>
    {/if}
  {:else}
    <p class="muted">
      You start the runs yourself and add them. Only the hub's own user can have it launch a job: in the app,
      or at the address that the hub prints for tuning.
    </p>
  {/if}
  {#if action.error}<p class="error" role="alert">{action.error}</p>{/if}
  <p><button disabled={action.busy}>Create</button></p>
</form>
