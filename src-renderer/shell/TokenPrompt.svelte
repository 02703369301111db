<script lang="ts">
  import { session, setToken } from '../state/session.svelte';

  let token = $state('');

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    setToken(token.trim());
  }
</script>

<form class="panel" {onsubmit}>
  <h1>This hub needs its token</h1>
  {#if session.refused}<p class="error" role="alert">The token was refused.</p>{/if}
  <p>
    Open the address that Stokehold printed, or paste what is in the file <code>token</code> in the hub's data folder.
  </p>
  <input type="password" aria-label="Token" bind:value={token} required autocomplete="off" />
  <button>Open</button>
</form>

<style>
  form {
    display: grid;
    gap: 10px;
    width: 380px;
    margin: 12vh auto;
    padding: 20px;
  }
</style>
