<script lang="ts">
  import { Copying } from './copying.svelte';
  import { scrollable } from './scrollable';

  /** `copied` is what goes to the clipboard, if that is not just the lines. */
  const { lines, copied = lines.join('\n') }: { lines: string[]; copied?: string } = $props();

  const copying = new Copying();
  const scrollableIfWide = (box: HTMLElement): void => {
    if (getComputedStyle(box).overflowX === 'auto') scrollable(box);
  };
</script>

<div class="block">
  <div {@attach scrollableIfWide}>
    {#each lines as line, index (index)}<code>{line}</code>{/each}
  </div>
  <button class="small" onclick={() => copying.copy(copied)}>{copying.outcome ?? 'Copy'}</button>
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
</style>
