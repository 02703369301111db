<script lang="ts">
  /** `copied` is what goes to the clipboard, if that is not just the lines. */
  const { lines, copied = lines.join('\n') }: { lines: string[]; copied?: string } = $props();

  let label = $state('Copy');

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(copied);
      label = 'Copied';
    } catch {
      // Browsers give no clipboard to a page that came over plain HTTP from another machine.
      label = 'Select to copy';
    }
    setTimeout(() => (label = 'Copy'), 2000);
  }
</script>

<div class="block">
  <div>
    {#each lines as line, index (index)}<code>{line}</code>{/each}
  </div>
  <button onclick={copy}>{label}</button>
</div>

<style>
  .block {
    display: flex;
    align-items: flex-start;
    justify-content: space-between;
    gap: 8px;
    padding: 6px 6px 6px 9px;
    border-radius: 5px;
    background: var(--inset);
    color: var(--text);
  }
  code {
    display: block;
    padding: 2px 0;
  }
  button {
    padding: 1px 8px;
    font-size: 12px;
    white-space: nowrap;
  }
</style>
