<script lang="ts">
  import { formatCount } from '../../../src-main/model/base/units';
  import type { PartitionBound, PartitionPlan } from '../../../src-main/model/planning/plan';

  /** `current` is how many the stage has now. */
  const { plan, current }: { plan: PartitionPlan; current?: number } = $props();

  const NAMES: Record<PartitionBound['by'], string> = { memory: 'Memory', cores: 'Cores', input: 'Input' };

  // Whole powers of ten, so that the axis stands still while the windows move.
  const decades = $derived.by(() => {
    const counts = [...plan.bounds.flatMap(({ min, max }) => [min, max]), current ?? plan.model.partitions];
    const first = Math.max(0, Math.min(1, Math.floor(Math.log10(Math.min(...counts)))));
    const last = Math.max(4, Math.ceil(Math.log10(3 * Math.max(...counts))));
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  });
  const percentAt = (count: number): number =>
    (100 * (Math.log10(count) - (decades[0] ?? 0))) / (decades.length - 1);
  const range = ({ min, max }: PartitionBound): string =>
    min === max ? formatCount(min) : `${formatCount(min)} to ${formatCount(max)}`;
  const compact = new Intl.NumberFormat('en-US', { notation: 'compact' });
</script>

<div
  class="chart"
  role="img"
  aria-label={plan.bounds.map((bound) => `${NAMES[bound.by]} asks for ${range(bound)}`).join('; ')}
>
  <div class="names">
    {#each plan.bounds as { by } (by)}<span class="muted">{NAMES[by]}</span>{/each}
    {#if current}<span class="muted">Now</span>{/if}
  </div>
  <div class="plot">
    {#each decades as decade (decade)}
      <span class="tick muted" style:left="{percentAt(10 ** decade)}%">
        <small>{compact.format(10 ** decade)}</small>
      </span>
    {/each}
    <span class="chosen" style:left="{percentAt(plan.model.partitions)}%"></span>
    {#each plan.bounds as bound (bound.by)}
      <div class="lane">
        <i
          class={{ decides: bound.by === plan.decidedBy }}
          style:margin-left="{percentAt(bound.min)}%"
          style:width="{percentAt(bound.max) - percentAt(bound.min)}%"
        ></i>
        <span>{range(bound)}{bound.by === plan.decidedBy ? ', decides' : ''}</span>
      </div>
    {/each}
    {#if current}
      <div class="lane">
        <i style:margin-left="{percentAt(current)}%"></i><span>{formatCount(current)}</span>
      </div>
    {/if}
  </div>
</div>

<style>
  .chart {
    display: grid;
    grid-template-columns: 62px minmax(0, 1fr);
    padding: 0 14px 18px 0;
    font-size: 12px;
  }
  .names span,
  .lane {
    display: flex;
    align-items: center;
    gap: 6px;
    height: 22px;
    white-space: nowrap;
  }
  .plot,
  .lane span {
    position: relative;
  }
  .lane span {
    background: var(--panel);
  }
  i {
    flex: none;
    position: relative;
    min-width: 3px;
    height: 14px;
    border-radius: 2px;
    background: var(--memory);
  }
  .decides {
    background: var(--user);
  }
  .tick,
  .chosen {
    position: absolute;
    inset-block: 0;
    border-left: 1px solid var(--line);
  }
  .chosen {
    z-index: 1;
    border-left: 2px solid var(--text);
  }
  small {
    position: absolute;
    top: 100%;
    translate: -50%;
  }
  @media (prefers-reduced-motion: no-preference) {
    i,
    .chosen {
      transition:
        margin 0.15s,
        width 0.15s,
        left 0.15s;
    }
  }
</style>
