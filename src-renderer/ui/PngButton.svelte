<script lang="ts">
  import { picture, savePng } from '../state/saving.svelte';

  /** Saves the element marked `data-chart` that is nearest to it. */
  const { name }: { name: string } = $props();

  function onclick({ currentTarget }: { currentTarget: HTMLElement }): void {
    if (picture.isBeingTaken) return;
    const chart = currentTarget.closest(':has([data-chart])')?.querySelector<HTMLElement>('[data-chart]');
    if (chart) void savePng(name, chart);
  }
</script>

<button class="small" title="Save “{name}” as a picture" {onclick}>PNG</button>
