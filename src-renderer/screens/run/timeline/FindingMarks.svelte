<script lang="ts">
  import type { Finding } from '../../../../src-main/model/diagnosis/finding';
  import { clamped, shareOf, type TimeRange } from '../../../charts/time/time-range';
  import Badge from '../../../ui/Badge.svelte';

  interface Props {
    findings: Finding[];
    chosen?: Finding;
    range: TimeRange;
    onchoose: (finding: Finding) => void;
  }
  const { findings, chosen, range, onchoose }: Props = $props();

  const MOST_MARKED = 4;
  /** Even a moment's mark has room for its severity. */
  const LEAST_WIDTH = '18px';

  const marked = $derived(findings.filter((finding, rank) => rank < MOST_MARKED || finding === chosen));
</script>

{#each marked as finding (finding.id)}
  {@const [from, to] = [shareOf(range, finding.evidence.fromMs), shareOf(range, finding.evidence.toMs)]}
  <div class="row">
    <span class="clipped label">{finding.rule}</span>
    <div class="lane">
      {#if to > 0 && from < 1}
        <button
          class="plain clipped"
          class:chosen={finding === chosen}
          title="{finding.title}. Zoom to it."
          style:--edge="var(--{finding.severity})"
          style:left="min({100 * clamped(from)}%, 100% - {LEAST_WIDTH})"
          style:width="max({100 * (clamped(to) - clamped(from))}%, {LEAST_WIDTH})"
          onclick={onchoose.bind(undefined, finding)}
        >
          <Badge kind={finding.severity} />
          {finding.title}
        </button>
      {/if}
    </div>
  </div>
{/each}

<style>
  .row {
    display: grid;
    grid-template-columns: var(--label-width) minmax(0, 1fr);
    height: 22px;
    font-size: 12px;
    contain: strict;
  }
  .label {
    padding-left: 12px;
  }
  .lane {
    position: relative;
  }
  button {
    position: absolute;
    height: 20px;
    padding: 0 4px;
    border: 1px solid var(--edge);
    border-radius: 3px;
    font-size: 11px;
    line-height: 16px;
  }
  .chosen {
    background: var(--inset);
    box-shadow: inset 0 0 0 1px var(--edge);
  }
</style>
