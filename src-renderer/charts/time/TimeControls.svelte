<script lang="ts">
  import PngButton from '../../ui/PngButton.svelte';
  import type { TimeView } from './time-view.svelte';

  const { view, isLive, name }: { view: TimeView; isLive: boolean; name: string } = $props();
</script>

{#if isLive}
  <button
    class="small"
    title={view.isFollowing ? 'Hold the time axis still (P)' : 'Keep to the latest moment (P)'}
    onclick={view.togglePause.bind(view)}
  >
    {view.isFollowing ? 'Pause' : 'Follow live'}
  </button>
{/if}
<button class="small" title="Show all of it (F)" disabled={view.isWhole} onclick={view.fit.bind(view)}>
  Fit
</button>
<PngButton {name} />
