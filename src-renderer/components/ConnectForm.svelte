<script lang="ts">
  import { messageOf } from '../../src-main/model/errors';
  import { askHub } from '../state/hub-client';
  import { runLink } from '../state/session.svelte';

  let url = $state('');
  let busy = $state(false);
  let error = $state<string>();

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    [busy, error] = [true, undefined];
    try {
      location.hash = runLink((await askHub<{ runId: number }>('/sources', 'POST', { url })).runId);
    } catch (failure) {
      error = messageOf(failure);
    }
    busy = false;
  }
</script>

<form {onsubmit}>
  <input
    bind:value={url}
    aria-label="Spark UI address"
    placeholder="http://driver:4040"
    required
    spellcheck="false"
  />
  <button disabled={busy}>{busy ? 'Connecting…' : 'Follow'}</button>
</form>
{#if error}<p class="error" role="alert">{error}</p>{/if}

<style>
  form {
    display: flex;
    gap: 6px;
  }
  input {
    width: 230px;
  }
  p {
    flex-basis: 100%;
  }
</style>
