<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { counted } from '../../../src-main/model/base/units';
  import { formatPrediction } from '../../../src-main/model/tuning/comparison-rows';
  import {
    openTrial,
    SIDE_EFFECTS,
    trialName,
    type ExperimentView,
  } from '../../../src-main/model/tuning/experiment';
  import { settingLines, trialRow } from '../../../src-main/model/tuning/experiment-rows';
  import { askHub } from '../../state/hub-client';
  import type { Action } from '../../ui/action.svelte';
  import AddRunForm from './AddRunForm.svelte';
  import OwnChangeForm from './OwnChangeForm.svelte';

  interface Props {
    view: ExperimentView;
    runs: RunSummary[];
    /** False for a viewer of an experiment that has a command, and while it is under way. */
    mayChange: boolean;
    action: Action;
  }
  const { view, runs, mayChange, action }: Props = $props();

  const { launch, next, best, trials, progress } = $derived(view);
  const path = $derived(`/experiments/${view.id}`);
  const open = $derived(openTrial(view));
  const hasBaseline = $derived(open?.number !== 0);
  const change = $derived(hasBaseline ? next?.change : undefined);
  const last = $derived(trials.findLast(({ judgement }) => judgement));
  const current = $derived(!hasBaseline ? 1 : open || progress ? 5 : 4);
</script>

{#snippet launcher(label: string, rounds: number)}
  {#if launch && next && mayChange}
    <p class="warning">▲ {SIDE_EFFECTS}</p>
    <p>
      <button
        disabled={action.busy}
        onclick={() =>
          action.run(() => askHub(`${path}/rounds`, 'POST', { rounds, repeatSideEffects: true }))}
      >
        <b>{label}</b> ({counted(next.runs, 'run')})
      </button>
    </p>
  {/if}
{/snippet}

<ol aria-label="Steps">
  <li aria-current={current === 1 ? 'step' : undefined}>
    <h2>1. Test</h2>
    <p>Runs of the baseline: {trialRow(view, trials[0]).runs}.</p>
    {#if !hasBaseline}
      {@render launcher('Run the baseline', 0)}
      {#if mayChange}<AddRunForm {view} trial={0} {runs} {action} />{/if}
    {:else if launch && mayChange && !next && view.runs.every(({ failure }) => failure !== null)}
      <p class="warning">▲ {SIDE_EFFECTS}</p>
      <p>
        <button
          onclick={() =>
            action.run(() => askHub(`${path}/rounds`, 'POST', { rounds: 0, repeatSideEffects: true }))}
        >
          Run the baseline again
        </button>
      </p>
    {/if}
  </li>
  <li>
    <h2>2. Find the bottleneck</h2>
    <p class={{ muted: !best.bottleneck }}>{best.bottleneck ?? 'This follows from the first run.'}</p>
  </li>
  <li>
    <h2>3. Analyse</h2>
    {#if best.analysis}
      <p>{best.analysis.evidence}</p>
    {:else}
      <p class="muted">
        {best.bottleneck ? 'There is no costly finding to analyse.' : 'The diagnosis will name the cause.'}
      </p>
    {/if}
    {#each best.byHand as { summary }, index (index)}<p><b>By hand.</b> {summary}</p>{/each}
  </li>
  <li aria-current={current === 4 ? 'step' : undefined}>
    <h2>4. Tune</h2>
    {#if change && change.findingIds.length === 0}<p>{change.title}</p>{/if}
    {#each change ? settingLines(change) : [] as line (line)}<code>{line}</code>{/each}
    {#if change?.predicted}<p>Predicted saving: {formatPrediction(view.aim, change.predicted)}.</p>{/if}
    {#if change?.findingIds.length && best.analysis}<p class="muted">Risk: {best.analysis.risk}</p>{/if}
    {#if open && hasBaseline && (!launch || open.kind !== 'settings')}
      <p>Make this change yourself, before {trialName(open.number)} runs.</p>
    {:else if !open && mayChange}
      {#if change && !launch}
        <p>
          <button
            disabled={action.busy}
            onclick={() => action.run(() => askHub(`${path}/trials`, 'POST', {}))}
          >
            I will try this
          </button>
        </p>
      {/if}
      <OwnChangeForm {path} {action} />
    {:else if !change}
      <p class="muted">Settings are applied for you. Code, OS and hardware are yours to change.</p>
    {/if}
  </li>
  <li aria-current={current === 5 ? 'step' : undefined}>
    <h2>5. Test again</h2>
    {#if last?.judgement}<p>
        Trial {last.number} was {trialRow(view, last).decision}. {last.judgement.summary}
      </p>{/if}
    {#if change && next && !progress}
      {@render launcher(`Run ${trialName(next.trial)}`, 1)}
      {#if open && mayChange}<AddRunForm {view} trial={open.number} {runs} {action} />{/if}
    {:else if !last}
      <p class="muted">A change is kept only if it beats the noise.</p>
    {/if}
  </li>
</ol>

<style>
  ol {
    margin: 0;
    padding: 0;
  }
  li {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 5px;
    padding: 10px 12px;
    border-bottom: 1px solid var(--line);
    overflow-wrap: anywhere;
  }
  [aria-current] {
    box-shadow: inset 3px 0 var(--accent);
  }
</style>
