<script lang="ts">
  import {
    EXPORT_FORMATS,
    EXPORT_LABELS,
    exportLines,
    type ExportFormat,
  } from '../../../src-main/model/planning/conf-export';
  import type { SparkSettings } from '../../../src-main/model/run/spark-settings';
  import CopyBlock from '../../ui/CopyBlock.svelte';

  const { conf }: { conf: SparkSettings } = $props();

  let format = $state<ExportFormat>('flags');
</script>

<div role="group" aria-label="Export">
  <div class="formats">
    {#each EXPORT_FORMATS as one (one)}
      <button aria-pressed={one === format} onclick={() => (format = one)}>{EXPORT_LABELS[one]}</button>
    {/each}
  </div>
  <CopyBlock lines={exportLines(conf, format)} />
</div>

<style>
  .formats {
    display: flex;
    flex-wrap: wrap;
    gap: 4px;
    padding-bottom: 6px;
    font-size: 12px;
  }
  button {
    padding: 2px 6px;
  }
  div :global(code) {
    white-space: pre;
  }
  div :global(.block > div) {
    overflow-x: auto;
  }
  [role='group'] {
    min-width: 0;
  }
</style>
