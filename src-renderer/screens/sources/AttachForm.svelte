<script lang="ts">
  import { Action } from '../../ui/action.svelte';

  const { attach }: { attach: (address: string) => Promise<string | undefined> } = $props();

  const action = new Action();
  let address = $state('');

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void action.run(async () => {
      const problem = await attach(address);
      if (problem !== undefined) throw new Error(problem);
    });
  }
</script>

<section class="panel" aria-label="Another hub">
  <header><h2>Another hub</h2></header>
  <form {onsubmit}>
    <p class="muted">Opens a window on a hub that <code>stokehold serve</code> runs elsewhere.</p>
    <div>
      <input
        bind:value={address}
        aria-label="The hub's location"
        placeholder="https://edge:7340/#pin=…"
        required
        spellcheck="false"
      />
      <button disabled={action.busy}>Attach</button>
    </div>
    {#if action.error}<p class="error" role="alert">{action.error}</p>{/if}
  </form>
</section>

<style>
  form {
    display: grid;
    gap: 8px;
    padding: 10px 12px;
  }
  div {
    display: flex;
    gap: 6px;
  }
  input {
    flex: 1;
    width: 0;
  }
</style>
