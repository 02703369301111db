<script lang="ts">
  import type { StageRow } from '../../../src-main/hub/screens/api-types';
  import {
    criticalLabels,
    describeBudget,
    describePath,
    labelOfStage,
  } from '../../../src-main/model/diagnosis/budget';
  import BudgetBar from '../../charts/BudgetBar.svelte';
  import { stageLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import DataTable from '../../ui/DataTable.svelte';
  import Pending from '../../ui/Pending.svelte';
  import { BYTE_COLUMNS, type Column } from '../../ui/table';
  import { runQuery, type OpenRun } from '../in-a-run/open-run';

  const { run }: { run: OpenRun } = $props();

  const stages = runQuery<StageRow[]>(
    () => run,
    () => 'stage-table',
  );
  const critical = $derived(criticalLabels(run.report.budget));
  const linkOf = ({ id, attempt }: StageRow): string => stageLink(run.id, id, attempt);
  const noteOf = (row: StageRow): string =>
    row.status === 'succeeded' ? (critical.has(labelOfStage(row)) ? 'critical path' : '') : row.status;
  const columns: Column<StageRow>[] = [
    { label: 'Stage', value: labelOfStage, link: linkOf },
    { label: 'Name', value: (row) => row.name, isWide: true, isCustom: true },
    { label: 'Note', value: noteOf, isCustom: true, isOptional: true },
    { label: 'Tasks', unit: 'count', value: (row) => row.taskCount },
    { label: 'Time', unit: 'ms', hasBar: true, value: (row) => row.durationMs },
    { label: 'Where it went', value: (row) => row.parts && describeBudget(row.parts), isCustom: true },
    ...BYTE_COLUMNS,
  ];
</script>

{#if stages.value?.length}
  <DataTable
    name="Stages"
    rows={stages.value}
    {columns}
    keyOf={labelOfStage}
    sort="-Time"
    note={critical.size > 0 ? `Critical path: ${describePath(run.report.budget)}.` : undefined}
  >
    {#snippet cell(row: StageRow, label: string)}
      {#if label === 'Name'}
        <a class="name two-lines" href={linkOf(row)} title={row.name} tabindex="-1">{row.name}</a>
      {:else if label === 'Note'}
        {#if row.status === 'succeeded'}<span class="muted">{noteOf(row)}</span>{:else}<Badge
            kind={row.status}
          />{/if}
      {:else if row.parts}
        <div class="parts" title={describeBudget(row.parts)}>
          <BudgetBar budget={row.parts} />
          <p class="muted clipped">{describeBudget(row.parts)}</p>
        </div>
      {/if}
    {/snippet}
  </DataTable>
{:else if stages.value}
  <p class="empty">No stage has been submitted. They appear here once the application runs an action.</p>
{:else}
  <Pending what="the stages" error={stages.error} />
{/if}

<style>
  .name {
    color: inherit;
  }
  .parts {
    width: clamp(140px, 23vw, 460px);
    padding-top: 3px;
    font-size: 11px;
  }
</style>
