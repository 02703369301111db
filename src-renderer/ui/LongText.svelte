<script lang="ts">
  /** Text that may run to pages, such as an error or a class path, behind its beginning. */
  const { text, most }: { text: string; most: number } = $props();
</script>

{#if text.length > most}
  <details><summary>{text.slice(0, most)}…</summary><code>{text}</code></details>
{:else}
  {text}
{/if}

<style>
  summary {
    white-space: nowrap;
  }
</style>
