<script lang="ts">
  import ByteProgress from '../../ui/ByteProgress.svelte';
  import { cancelOpening, openChoice, opening } from './opening.svelte';
  import { choiceOfDrop } from './picked-files';

  let hovering = $state(false);

  function ondragover(event: DragEvent): void {
    hovering = event.dataTransfer?.types.includes('Files') ?? false;
    if (hovering) event.preventDefault();
  }

  function ondrop(event: DragEvent): void {
    hovering = false;
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    void openChoice(choiceOfDrop(event.dataTransfer));
  }
</script>

<svelte:window {ondragover} {ondrop} ondragleave={() => (hovering = false)} />

{#if opening.upload}
  {@const { name, doneBytes, totalBytes } = opening.upload}
  <div class="bar">
    <span class="clipped">Sending {name} to the hub</span>
    <ByteProgress label="Upload" {doneBytes} {totalBytes} oncancel={cancelOpening} />
  </div>
{:else if opening.error}
  <div class="bar">
    <p class="error spacer" role="alert">{opening.error}</p>
    <button onclick={cancelOpening}>Dismiss</button>
  </div>
{/if}
{#if hovering}<div class="target"><p>Drop event logs, a folder or a recording to open</p></div>{/if}

<style>
  .bar {
    flex: none;
    display: flex;
    align-items: center;
    gap: 12px;
    padding: 6px 14px;
    background: var(--inset);
    border-bottom: 1px solid var(--line);
  }
  .clipped {
    width: 35%;
  }
  .target {
    position: fixed;
    inset: 8px;
    z-index: 10;
    display: grid;
    place-items: center;
    font-size: 18px;
    background: var(--page);
    opacity: 0.94;
    border: 2px dashed var(--accent);
    border-radius: 10px;
    pointer-events: none;
  }
</style>
