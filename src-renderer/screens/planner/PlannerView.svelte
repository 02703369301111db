<script lang="ts">
  import type { RunSummary } from '../../../src-main/hub/runs/api-types';
  import { counted, formatCount, formatMiB } from '../../../src-main/model/base/units';
  import type { WholePlan } from '../../../src-main/model/planning/plan';
  import type { InputName } from '../../../src-main/model/planning/plan-inputs';
  import { liveQuery } from '../../state/live.svelte';
  import { plannerLink, runLink } from '../../state/places';
  import { runName } from '../../state/run-names';
  import Pending from '../../ui/Pending.svelte';
  import ConfExport from './ConfExport.svelte';
  import HeapRegions from './HeapRegions.svelte';
  import NodePacking from './NodePacking.svelte';
  import PartitionWindow from './PartitionWindow.svelte';
  import PlanForm from './PlanForm.svelte';
  import { EXAMPLE, typed } from './planner.svelte';
  import PlanStep from './PlanStep.svelte';

  const { runId }: { runId?: number } = $props();

  const texts = $derived(typed[runId ?? 0] ?? (runId === undefined ? EXAMPLE : {}));
  const query = $derived(
    Object.entries({ ...texts, run: String(runId ?? '') })
      .flatMap(([name, text]) => (text.trim() ? `${name}=${encodeURIComponent(text)}` : []))
      .join('&'),
  );
  const whole = liveQuery<WholePlan>(
    () => `/plan?${query}`,
    () => undefined,
  );
  const runs = liveQuery<RunSummary[]>(
    () => '/runs',
    () => undefined,
  );

  const cluster = $derived(whole.value?.cluster.plan);
  const memory = $derived(whole.value?.memory?.plan);
  const partitions = $derived(whole.value?.partitions?.plan);
  const numberOf = (input: InputName): number =>
    Number(whole.value?.inputs.find(({ name }) => name === input)?.value);
  const current = $derived(numberOf('partitions') || undefined);
  const partitionMiB = $derived(numberOf('dataset') / (partitions?.model.partitions ?? 1));
  const clusterHeadline = $derived.by(() => {
    const { executors = 0, executorCores = 0, heapMiB = 0, slots = 0 } = cluster?.model ?? {};
    return `${counted(executors, 'executor')} of ${counted(executorCores, 'core')} and ${formatMiB(heapMiB)}: ${counted(slots, 'slot')}`;
  });
</script>

<svelte:head><title>Planner – Stokehold</title></svelte:head>

<main class="panels">
  <section class="panel scroll" aria-label="Inputs">
    <header>
      <select
        aria-label="Fill in from a run"
        value={runId ?? 0}
        onchange={({ currentTarget }) =>
          (location.hash = plannerLink(Number(currentTarget.value) || undefined))}
      >
        <option value={0}>{typed[0] ? 'No run' : 'No run: an example'}</option>
        {#each runs.value ?? [] as run (run.id)}<option value={run.id}>
            {runName(run)} ({run.app.id})
          </option>{/each}
      </select>
      <button disabled={!typed[runId ?? 0]} onclick={() => (typed[runId ?? 0] = undefined)}>Reset</button>
    </header>
    <PlanForm
      {texts}
      used={whole.value?.inputs ?? []}
      onchange={(name: string, text: string) => (typed[runId ?? 0] = { ...texts, [name]: text })}
    />
  </section>

  <div class="steps scroll">
    {#if whole.error}<p class="error" role="alert">{whole.error}</p>{/if}
    {#if whole.value}
      <div class={['steps', { stale: whole.error }]}>
        <PlanStep title="Nodes" step={whole.value.cluster} headline={clusterHeadline} waiting="">
          {#if cluster}<NodePacking plan={cluster} />{/if}
        </PlanStep>
        <PlanStep
          title="An executor's heap"
          step={whole.value.memory}
          headline="fraction {memory?.conf['spark.memory.fraction'] ?? ''}, storage fraction {memory?.conf[
            'spark.memory.storageFraction'
          ] ?? ''}"
          waiting="This follows once executors fit."
        >
          {#if memory}<HeapRegions
              plan={memory}
              runningMiB={partitions && partitions.model.partitionMiB * partitions.model.tasksPerExecutor}
            />{/if}
        </PlanStep>
        <PlanStep
          title="Partitions"
          step={whole.value.partitions}
          headline="{formatCount(partitions?.model.partitions ?? 0)} of {formatMiB(partitionMiB)} each"
          waiting={cluster
            ? 'Give the size of the dataset to see how many partitions suit it.'
            : 'This follows once executors fit.'}
        >
          {#if partitions}<PartitionWindow plan={partitions} {current} />{/if}
        </PlanStep>
      </div>
    {:else if !whole.error}
      <Pending what="the plan" />
    {/if}
  </div>

  <section class="panel scroll" aria-label="Settings">
    <header>
      <h2>Settings</h2>
      <span class="spacer"></span>
      {#if runId !== undefined}<a href={runLink(runId)}>Back to the run</a>{/if}
    </header>
    {#if whole.value && cluster && !whole.error && !whole.value.memory?.error}
      {@const { conf, reasons } = whole.value}
      <div class="settings">
        <ConfExport {conf} />
        {#each cluster.notes as note (note)}<p class="muted">{note}</p>{/each}
        <details>
          <summary class="muted">Why these settings</summary>
          {#each Object.keys(conf) as key (key)}<p>
              <code>{key}</code><br /><span class="muted">{reasons[key]}</span>
            </p>{/each}
        </details>
      </div>
    {:else}
      <p class="empty">There are none until the plan fits. Change the inputs on the left.</p>
    {/if}
  </section>
</main>

<style>
  main {
    grid-template: minmax(0, 1fr) / 315px minmax(0, 1fr) clamp(300px, 31%, 540px);
  }
  .scroll {
    overflow: hidden auto;
  }
  select {
    flex: 1;
    width: 0;
  }
  .steps,
  .settings {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
    gap: 10px;
  }
  .stale {
    opacity: 0.4;
  }
  .settings {
    padding: 10px 12px;
    font-size: 12px;
  }
  summary {
    cursor: pointer;
  }
  details p {
    padding-top: 6px;
  }
</style>
