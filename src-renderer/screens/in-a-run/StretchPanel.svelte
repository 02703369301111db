<script lang="ts">
  import { counted, formatDuration } from '../../../src-main/model/base/units';
  import { stageLabel } from '../../../src-main/model/diagnosis/budget';
  import type { Stretch } from '../../../src-main/model/diagnosis/stretch';
  import BudgetBar from '../../charts/BudgetBar.svelte';
  import { formatElapsed } from '../../charts/time/time-range';
  import type { TimeView } from '../../charts/time/time-view.svelte';
  import TimeHint from '../../charts/time/TimeHint.svelte';
  import { runLink, stageLink } from '../../state/places';
  import { runQuery, type OpenRun } from './open-run';

  /** Says what ran in the selected time and what limited it, or else how to select. */
  const { run, view }: { run: OpenRun; view: TimeView } = $props();

  const STAGES_NAMED = 4;

  const { selection } = $derived(view);
  const stretch = runQuery<Stretch>(
    () => run,
    () => selection && `stretch?fromMs=${selection.fromMs}&toMs=${selection.toMs}`,
  );
  const elapsed = (timeMs: number): string => formatElapsed(timeMs - run.header.app.startMs, 1);
  const findings = $derived(
    run.report.findings.filter(
      ({ evidence, severity }) =>
        severity !== 'info' &&
        selection &&
        evidence.fromMs < selection.toMs &&
        evidence.toMs > selection.fromMs,
    ),
  );
</script>

{#if selection}
  <section aria-label="Selection" aria-live="polite">
    <div class="head">
      <b class="number">{elapsed(selection.fromMs)} to {elapsed(selection.toMs)}</b>
      <span class="muted number">
        {formatDuration(selection.toMs - selection.fromMs)} · across the cluster
      </span>
      <span class="spacer"></span>
      <button class="small" onclick={view.show.bind(view, selection)}>Zoom to it</button>
      <button class="small" onclick={() => (view.selection = undefined)}>Clear</button>
    </div>
    {#if stretch.error}
      <p class="error">{stretch.error}</p>
    {:else if stretch.value}
      {@const { limit, budget, stages, stageCount, taskCount } = stretch.value}
      <dl>
        <dt class="muted">Limited by</dt>
        <dd>
          {limit.message}
          {#each findings as { id, rule } (id)}<a href={runLink(run.id, id)}>See {rule}.</a>{/each}
        </dd>
        <dt class="muted">What ran</dt>
        <dd class="clipped">
          {stageCount === 0
            ? 'No stage.'
            : `${counted(taskCount, 'task')} of ${counted(stageCount, 'stage')}:`}
          {#each stages.slice(0, STAGES_NAMED) as stage (stageLabel(stage))}
            <a href={stageLink(run.id, stage.stageId, stage.attempt)} title={stage.name}>
              stage {stageLabel(stage)}
            </a>
            <span class="muted">{formatDuration(stage.taskMs)} of task time</span>
          {/each}
        </dd>
      </dl>
      <div><BudgetBar {budget} legend /></div>
    {/if}
  </section>
{:else}
  <TimeHint />
{/if}

<style>
  section {
    flex: none;
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 4px;
    margin-top: auto;
    padding: 6px 12px;
    border-top: 2px solid var(--accent);
  }
  .head {
    display: flex;
    align-items: baseline;
    gap: 8px;
  }
  dl {
    display: grid;
    grid-template-columns: 80px minmax(0, 1fr);
  }
  dd > * {
    margin-left: 4px;
  }
</style>
