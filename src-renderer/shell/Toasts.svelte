<script lang="ts">
  import { dismiss, toasts } from '../state/notices.svelte';
</script>

<aside aria-label="Notifications" aria-live="polite">
  {#each toasts as { id, title, body, link } (id)}
    <div class="panel">
      <p><b>{title}</b><br />{body}</p>
      {#if link}<a href={link} onclick={dismiss.bind(undefined, id)}>Show</a>{/if}
      <button class="plain" aria-label="Dismiss" onclick={dismiss.bind(undefined, id)}>✕</button>
    </div>
  {/each}
</aside>

<style>
  aside {
    position: fixed;
    right: 16px;
    bottom: 16px;
    z-index: 9;
    display: grid;
    gap: 8px;
    width: 360px;
  }
  div {
    display: flex;
    align-items: baseline;
    gap: 12px;
    padding: 10px 12px;
    box-shadow: 0 4px 14px #0004;
  }
  p {
    flex: 1;
    overflow-wrap: anywhere;
  }
</style>
