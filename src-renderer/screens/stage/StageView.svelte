<script lang="ts">
  import { QUANTILES, type StageView } from '../../../src-main/hub/screens/api-types';
  import { counted, formatCount, formatDuration } from '../../../src-main/model/base/units';
  import { labelOfStage } from '../../../src-main/model/diagnosis/budget';
  import { endedRowCount, type Stage } from '../../../src-main/model/run/run';
  import BudgetBar from '../../charts/BudgetBar.svelte';
  import { stageLink, tabLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import Pending from '../../ui/Pending.svelte';
  import PngButton from '../../ui/PngButton.svelte';
  import FindingLinks from '../in-a-run/FindingLinks.svelte';
  import { runQuery, type OpenRun } from '../in-a-run/open-run';
  import RunCrumb from '../in-a-run/RunCrumb.svelte';
  import StageDetails from './StageDetails.svelte';
  import StageLanes from './StageLanes.svelte';

  const {
    run,
    runName,
    wanted,
  }: { run: OpenRun; runName: string; wanted: { id: number; attempt?: number } } = $props();

  /** Its library is a third of the page's code, and no other screen needs it. */
  const scatter = import('./TaskScatter.svelte');
  let isTall = $state(false);
  const query = runQuery<StageView>(
    () => run,
    () => `stages/${wanted.id}${wanted.attempt === undefined ? '' : `?attempt=${wanted.attempt}`}`,
  );

  /** A task that is lost with its executor succeeds a second time. */
  function describeProgress({ succeededTasks, taskCount }: Stage): string {
    const all = counted(taskCount, 'task');
    return succeededTasks > taskCount
      ? `${all}, of which ${formatCount(succeededTasks - taskCount)} ran again`
      : `${formatCount(succeededTasks)} of ${all} done`;
  }
</script>

{#if query.value}
  {@const { stage, times, parts, points, attempts, previous, next, recordedTasks, quantiles } = query.value}
  {@const name = stage.description ?? stage.name}
  {@const missing = endedRowCount(stage) - recordedTasks}
  <div class="title-row">
    <RunCrumb runId={run.id} name={runName} />
    <h1>Stage {labelOfStage(stage)}</h1>
    <Badge kind={stage.status} />
    <span class="muted clipped spacer" title={name}>
      {times ? `${formatDuration((stage.endMs ?? times.toMs) - times.fromMs)} · ` : ''}{describeProgress(
        stage,
      )} · {name}
    </span>
    {#each attempts.filter((attempt) => attempt !== stage.attempt) as attempt (attempt)}
      <a href={stageLink(run.id, stage.id, attempt)}>Attempt {attempt}</a>
    {/each}
    {#if previous}<a href={stageLink(run.id, previous.id, previous.attempt)}>
        ‹ Stage {labelOfStage(previous)}
      </a>{/if}
    {#if next}<a href={stageLink(run.id, next.id, next.attempt)}>Stage {labelOfStage(next)} ›</a>{/if}
  </div>
  <FindingLinks
    runId={run.id}
    findings={run.report.findings.filter(({ stageIds }) => stageIds.includes(stage.id))}
  />
  {#if stage.failure}<details class="note error">
      <summary class="clipped">{stage.failure}</summary><code>{stage.failure}</code>
    </details>{/if}
  {#if missing > 0 && stage.status !== 'running'}
    <p class="note warning">
      ▲ {counted(missing, 'task')} of it {missing === 1 ? 'is' : 'are'} not on record. The run's whole event log
      would have them.
    </p>
  {/if}
  {#if parts}<div class="note"><BudgetBar budget={parts} legend /></div>{/if}
  {#if !times}
    <p class="note muted">
      {stage.status === 'skipped'
        ? 'It did not need to run: its output was there already.'
        : 'It has not started.'}
      The graph shows the stages around it.
    </p>
  {/if}
  <div class="panes" class:alone={isTall || !times}>
    {#if times && !isTall}
      <StageLanes {run} detail={query.value} {times} />
      <section class="panel pane" aria-label="Duration against bytes">
        <header>
          <h2 class="spacer">Duration against bytes read</h2>
          {#if points.some(({ bytes }) => bytes > 0)}<PngButton
              name="stage {stage.id} duration against bytes"
            />{/if}
        </header>
        {#if points.some(({ bytes }) => bytes > 0)}
          {#await scatter then { default: TaskScatter }}<TaskScatter
              {points}
              medianMs={quantiles.find(({ label }) => label === 'Duration')?.values[QUANTILES.indexOf(0.5)]}
            />{/await}
        {:else}
          <p class="empty">
            No task has reported reading input or a shuffle, so data does not explain their times. The
            quantiles below show their spread.
          </p>
        {/if}
      </section>
    {/if}
    <StageDetails {run} detail={query.value} bind:isTall />
  </div>
{:else}
  <Pending what="the stage" error={query.error} link={tabLink(run.id, 'stages')} linkText="See its stages." />
{/if}

<style>
  .note {
    flex: none;
    max-height: 30vh;
    padding: 0 4px;
    overflow-y: auto;
  }
  .panes {
    flex: 1;
    min-height: 0;
    display: grid;
    grid-template: minmax(0, 1fr) minmax(0, 1fr) / minmax(0, 1fr) clamp(300px, 29%, 560px);
    gap: 8px;
  }
  .alone {
    grid-template-rows: minmax(0, 1fr);
  }
</style>
