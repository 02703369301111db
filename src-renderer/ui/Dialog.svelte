<script lang="ts">
  import type { Snippet } from 'svelte';

  const { label, onclose, children }: { label: string; onclose: () => void; children: Snippet } = $props();

  function open(dialog: HTMLDialogElement): () => void {
    const before = document.activeElement;
    dialog.showModal();
    return () => {
      // A dialog that is taken off the page does not hand the focus back as one that closes does.
      if (before instanceof HTMLElement) queueMicrotask(before.focus.bind(before, undefined));
    };
  }

  /** The dialog's own event comes late enough to close the next one. */
  function onkeydown(event: KeyboardEvent): void {
    if (event.key !== 'Escape') return;
    event.preventDefault();
    onclose();
  }

  function onpointerdown({ target, currentTarget }: PointerEvent): void {
    if (target === currentTarget) onclose();
  }
</script>

<dialog class="panel" aria-label={label} {onclose} {onkeydown} {onpointerdown} {@attach open}>
  {@render children()}
</dialog>

<style>
  dialog {
    width: min(640px, 90vw);
    margin-top: 12vh;
    padding: 0;
    color: inherit;
    box-shadow: 0 10px 40px #0005;
  }
  dialog::backdrop {
    background: #0006;
  }
</style>
