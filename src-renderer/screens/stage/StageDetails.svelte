<script lang="ts">
  import { QUANTILES, type StageView, type TaskRow } from '../../../src-main/hub/screens/api-types';
  import { counted, formatCount, formatValue } from '../../../src-main/model/base/units';
  import { layout } from '../../state/layout.svelte';
  import { nodeLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import DataTable from '../../ui/DataTable.svelte';
  import LongText from '../../ui/LongText.svelte';
  import { BYTE_COLUMNS, WAIT_COLUMNS, type Column } from '../../ui/table';
  import ExecutorTable from '../in-a-run/ExecutorTable.svelte';
  import type { OpenRun } from '../in-a-run/open-run';
  import SqlPlan from '../query/SqlPlan.svelte';
  import StageGraphPanel from './StageGraphPanel.svelte';

  let { run, detail, isTall = $bindable() }: { run: OpenRun; detail: StageView; isTall: boolean } = $props();

  const QUANTILE_NAMES = ['Least', '25%', 'Median', '75%', '95%', 'Most'];

  const tabs = $derived([
    ...(detail.times ? ['Quantiles', 'Tasks', 'Executors'] : []),
    'Stage graph',
    'SQL plan',
  ]);
  const tab = $derived(tabs.includes(layout.stageTab) ? layout.stageTab : (tabs[0] ?? ''));

  type Spread = StageView['quantiles'][number];
  const ratioOf = ({ values }: Spread): number | undefined => {
    const [median, most = 0] = [values[QUANTILES.indexOf(0.5)], values.at(-1)];
    return median ? most / median : undefined;
  };
  const quantileColumns: Column<Spread>[] = [
    { label: 'For each task', value: (row) => row.label, exported: (row) => `${row.label} (${row.unit})` },
    ...QUANTILE_NAMES.map((label, place): Column<Spread> => ({
      label,
      unit: 'count',
      value: (row) => row.values[place],
      text: (row) => formatValue(row.values[place] ?? NaN, row.unit),
    })),
    { label: 'Most ÷ median', unit: 'count', hasBar: true, value: ratioOf },
  ];
  const taskColumns: Column<TaskRow>[] = [
    { label: 'Task', value: (row) => row.taskId },
    { label: 'Partition', value: (row) => row.partitionIndex },
    {
      label: 'Attempt',
      isOptional: true,
      value: (row) => row.attempt,
      text: (row) => `${row.attempt}${row.speculative ? ', speculative' : ''}`,
    },
    { label: 'State', value: (row) => row.status, isCustom: true },
    { label: 'Executor', value: (row) => row.executorId },
    {
      label: 'Host',
      value: (row) => row.host,
      link: (row) => (row.host ? nodeLink(row.host, run.id) : undefined),
    },
    { label: 'Locality', isOptional: true, value: (row) => row.locality },
    { label: 'Duration', unit: 'ms', hasBar: true, value: (row) => row.taskMs },
    ...WAIT_COLUMNS,
    ...BYTE_COLUMNS,
    { label: 'Error', isOptional: true, isWide: true, isCustom: true, value: (row) => row.error },
  ];

  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const step = { ArrowLeft: tabs.length - 1, ArrowRight: 1 }[event.key];
    if (!step || event.altKey) return;
    event.preventDefault();
    const place = (tabs.indexOf(tab) + step) % tabs.length;
    layout.stageTab = tabs[place] ?? tab;
    event.currentTarget.parentElement?.querySelectorAll('button')[place]?.focus();
  }
</script>

<section class="panel pane" aria-label="Details of the stage">
  <header>
    <div class="tabs spacer" role="tablist" aria-label="Details">
      {#each tabs as one (one)}
        <button
          class="plain"
          role="tab"
          aria-selected={one === tab}
          tabindex={one === tab ? 0 : -1}
          onclick={() => (layout.stageTab = one)}
          {onkeydown}
        >
          {one}
        </button>
      {/each}
    </div>
    {#if detail.times}<button class="small" onclick={() => (isTall = !isTall)}>
        {isTall ? 'Show the charts' : 'Enlarge'}
      </button>{/if}
  </header>
  <div class="pane spacer" role="tabpanel" aria-label={tab}>
    {#if tab === 'Stage graph'}
      <StageGraphPanel runId={run.id} stageId={detail.stage.id} graph={detail.graph} />
    {:else if tab === 'SQL plan'}
      {#if detail.sqlId === undefined}
        <p class="empty">
          This stage belongs to no SQL or DataFrame query, so it has no plan. See the stage graph.
        </p>
      {:else}
        <SqlPlan {run} sqlId={detail.sqlId} />
      {/if}
    {:else if tab === 'Executors'}
      <ExecutorTable {run} rows={detail.executors} ofStage />
    {:else if tab === 'Tasks'}
      <DataTable
        name="Tasks"
        rows={detail.tasks}
        columns={taskColumns}
        keyOf={(row: TaskRow) => row.taskId}
        sort="-Duration"
        note={detail.tasks.length < detail.recordedTasks
          ? `These are the longest and the unsuccessful of ${formatCount(detail.recordedTasks)}.`
          : undefined}
      >
        {#snippet cell(row: TaskRow, label: string)}
          {#if label === 'State'}
            <Badge kind={row.status} />
          {:else if row.error}
            <LongText text={row.error} most={45} />
          {/if}
        {/snippet}
      </DataTable>
    {:else if detail.quantiles.length > 0}
      <DataTable
        name="Quantiles"
        rows={detail.quantiles}
        columns={quantileColumns}
        keyOf={(row: Spread) => row.label}
        sort=""
        note="Over the tasks that succeeded, of {counted(detail.recordedTasks, 'task')} on record."
      />
    {:else}
      <p class="empty">No task has succeeded, so there are no quantiles. See Tasks for those that began.</p>
    {/if}
  </div>
</section>

<style>
  section {
    grid-column: 1 / -1;
  }
</style>
