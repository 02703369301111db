<script lang="ts">
  import { formatSaving, type Finding } from '../../../src-main/model/diagnosis/finding';
  import { runLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';

  /** The findings that concern a stage or a node, in a line each. */
  const { runId, findings }: { runId: number; findings: Finding[] } = $props();

  const MOST_SHOWN = 3;
</script>

{#if findings.length > 0}
  <ul aria-label="Findings">
    {#each findings.slice(0, MOST_SHOWN) as { id, severity, title, saving } (id)}
      <li>
        <Badge kind={severity} />
        <a class="clipped" href={runLink(runId, id)}>{title}</a>
        {#if saving}<span class="muted number">saves {formatSaving(saving)}</span>{/if}
      </li>
    {/each}
  </ul>
{/if}

<style>
  ul {
    padding: 0 4px;
  }
  li {
    display: flex;
    align-items: baseline;
    gap: 8px;
  }
</style>
