<script lang="ts">
  import { formatBytes } from '../../src-main/model/base/units';

  const {
    label,
    doneBytes,
    totalBytes,
    oncancel,
  }: { label: string; doneBytes: number; totalBytes?: number; oncancel: () => void } = $props();
</script>

<div>
  {#if totalBytes}
    <progress aria-label={label} value={doneBytes} max={totalBytes}></progress>
    <span class="muted">{formatBytes(doneBytes)} of {formatBytes(totalBytes)}</span>
  {:else}
    <progress aria-label={label}></progress>
    {#if doneBytes > 0}<span class="muted">{formatBytes(doneBytes)}</span>{/if}
  {/if}
  <button onclick={oncancel}>Cancel</button>
</div>

<style>
  div {
    flex: 1;
    display: flex;
    align-items: center;
    gap: 12px;
  }
  progress {
    flex: 1;
    accent-color: var(--accent);
  }
  span {
    min-width: 140px;
    text-align: right;
  }
</style>
