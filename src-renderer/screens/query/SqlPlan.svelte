<script lang="ts">
  import { formatCount } from '../../../src-main/model/base/units';
  import type { SqlExecution, SqlMetric } from '../../../src-main/model/run/run';
  import FlowGraph from '../../charts/FlowGraph.svelte';
  import DataTable from '../../ui/DataTable.svelte';
  import Pending from '../../ui/Pending.svelte';
  import PngButton from '../../ui/PngButton.svelte';
  import { scrollable } from '../../ui/scrollable';
  import type { Column } from '../../ui/table';
  import { runQuery, type OpenRun } from '../in-a-run/open-run';
  import {
    carriesRows,
    longestTime,
    operatorTree,
    outputRows,
    shownValue,
    telling,
    type Operator,
  } from './plan-tree';

  const { run, sqlId }: { run: OpenRun; sqlId: number } = $props();

  const FORMS = ['Operators', 'Graph', 'All metrics', 'Text'] as const;

  let form = $state<(typeof FORMS)[number]>('Operators');
  const query = runQuery<SqlExecution>(
    () => run,
    () => `sql/${sqlId}`,
  );
  const nodes = $derived(query.value?.nodes ?? []);

  const boxes = $derived(
    nodes
      .filter(carriesRows)
      .map((node) => ({ ...node, metrics: telling(node.metrics) }))
      .map((node) => ({
        ...node,
        width: node.metrics.length > 0 ? 230 : Math.min(230, 30 + 8 * node.name.length),
        height: 27 + 16 * node.metrics.length,
      })),
  );
  const edges = $derived(
    (query.value?.edges ?? []).map((edge) => {
      const rows = outputRows(nodes.find(({ id }) => id === edge.from)?.metrics ?? []);
      return { ...edge, label: rows === undefined ? undefined : `${formatCount(rows)} rows` };
    }),
  );

  type MetricRow = SqlMetric & { id: number; operator: string; key: string };
  const metricRows = $derived(
    nodes.flatMap(({ id, name, metrics }) =>
      metrics.map((metric, place) => ({ ...metric, id, operator: name, key: `${id} ${place}` })),
    ),
  );
  const columns: Column<MetricRow>[] = [
    { label: 'Id', value: (row) => row.id },
    { label: 'Operator', isWide: true, value: (row) => row.operator },
    { label: 'Metric', value: (row) => row.name },
    { label: 'Unit', value: (row) => row.unit },
    { label: 'Total', unit: 'count', value: (row) => row.total, text: shownValue },
  ];
  const operatorColumns: Column<Operator>[] = [
    { label: 'Order', value: (row) => row.place + 1 },
    { label: 'Operator', isCustom: true, value: (row) => row.name },
    { label: 'Rows out', unit: 'count', value: (row) => outputRows(row.metrics) },
    { label: 'Longest time', unit: 'ms', hasBar: true, value: (row) => longestTime(row.metrics) },
    {
      label: 'Metrics',
      isWide: true,
      value: (row) =>
        telling(row.metrics)
          .map((one) => `${one.name} ${shownValue(one)}`)
          .join(' · '),
    },
  ];
</script>

{#if query.value}
  {@const { description, status, plan } = query.value}
  <div class="tools">
    <span class="muted clipped spacer" title={description}>
      Query {sqlId}: {description}{metricRows.length === 0 && status === 'running'
        ? '. Its metrics come when it ends.'
        : ''}
    </span>
    {#each FORMS as one (one)}<button class="small" aria-pressed={one === form} onclick={() => (form = one)}>
        {one}
      </button>{/each}
    {#if form === 'Graph' && boxes.length > 0}<PngButton name="plan of query {sqlId}" />{/if}
  </div>
  {#if form === 'Text' || boxes.length === 0}
    <pre {@attach scrollable}><code
        >{plan ?? "The plan is not on record. The run's event log would have it."}</code
      ></pre>
  {:else if form === 'Operators'}
    <DataTable
      name="Operators"
      rows={operatorTree(query.value)}
      columns={operatorColumns}
      keyOf={(row: Operator) => row.place}
      sort="Order"
      pageRows={500}
      note="Each takes the rows of those below it. Times are summed over tasks."
    >
      {#snippet cell({ name, depth, opensBranch, isReused }: Operator)}
        <span class="muted" style:padding-left="{14 * (depth - Number(opensBranch))}px" aria-hidden="true">
          <i>{opensBranch ? '└' : ''}</i>
        </span>{name}{isReused ? ', reused' : ''}
      {/snippet}
    </DataTable>
  {:else if form === 'Graph'}
    <FlowGraph label="SQL plan" {boxes} {edges} flow="LR" focusId={boxes.at(-1)?.id}>
      {#snippet children({ name, metrics }: (typeof boxes)[number])}
        <div class="operator" class:exchange={name.includes('Exchange')}>
          <b class="clipped" title={name}>{name}</b>
          {#each metrics as metric, place (place)}
            <span class="metric">
              <span class="muted clipped" title={metric.name}>{metric.name}</span><span class="number">
                {shownValue(metric)}
              </span>
            </span>
          {/each}
        </div>
      {/snippet}
    </FlowGraph>
  {:else}
    <DataTable
      name="Metrics of the plan"
      rows={metricRows}
      {columns}
      keyOf={(row: MetricRow) => row.key}
      sort="-Id"
    />
  {/if}
{:else}
  <Pending what="the plan" error={query.error} />
{/if}

<style>
  pre {
    margin: 0;
    padding: 6px 12px;
    overflow: auto;
  }
  i:not(:empty) {
    display: inline-block;
    width: 14px;
    font-style: normal;
  }
  .operator {
    display: flex;
    flex-direction: column;
    padding: 4px 8px;
    line-height: 16px;
    background: var(--inset);
    border: 1px solid var(--muted);
    border-radius: 5px;
  }
  .exchange {
    box-shadow: inset 3px 0 var(--network);
  }
  .metric {
    display: flex;
    justify-content: space-between;
    gap: 8px;
    font-size: 11px;
  }
</style>
