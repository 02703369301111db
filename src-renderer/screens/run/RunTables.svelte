<script lang="ts">
  import type { ExecutorRow, HostRow } from '../../../src-main/hub/screens/api-types';
  import type { CachedRdd } from '../../../src-main/model/run/run';
  import type { SparkSettings } from '../../../src-main/model/run/spark-settings';
  import type { Query } from '../../state/live.svelte';
  import { nodeLink } from '../../state/places';
  import DataTable from '../../ui/DataTable.svelte';
  import LongText from '../../ui/LongText.svelte';
  import Pending from '../../ui/Pending.svelte';
  import { TASK_COLUMNS, type Column } from '../../ui/table';
  import ExecutorTable from '../in-a-run/ExecutorTable.svelte';
  import { runQuery, type OpenRun } from '../in-a-run/open-run';

  const { run, tab }: { run: OpenRun; tab: 'nodes' | 'executors' | 'storage' | 'settings' } = $props();

  const query = <Answer,>(own: typeof tab, route: string): Query<Answer> =>
    runQuery<Answer>(
      () => run,
      () => (tab === own ? route : undefined),
    );
  const queries = {
    nodes: query<HostRow[]>('nodes', 'hosts'),
    executors: query<ExecutorRow[]>('executors', 'executors'),
    storage: query<CachedRdd[]>('storage', 'storage'),
    settings: query<SparkSettings>('settings', 'settings'),
  };
  const EMPTY = {
    nodes: 'No executor has registered. If the job is waiting, see whether its cluster has room for it.',
    executors: 'No executor has registered. If the job is waiting, see whether its cluster has room for it.',
    storage: 'Nothing was seen to be cached. What the job keeps with cache() or persist() appears here.',
    settings: "The run's settings are not on record. Its whole event log would have them.",
  };

  const hostColumns: Column<HostRow>[] = [
    { label: 'Host', value: (row) => row.host, link: (row) => nodeLink(row.host, run.id) },
    { label: 'Executors', unit: 'count', value: (row) => row.executors },
    ...TASK_COLUMNS,
    { label: 'Cores', unit: 'count', isOptional: true, value: (row) => row.cores },
    { label: 'CPU', unit: 'share', isOptional: true, hasBar: true, value: (row) => row.cpuBusy },
    { label: 'Sys', unit: 'share', isOptional: true, value: (row) => row.cpuSys },
    { label: 'Peak link', unit: 'bytesPerSec', isOptional: true, value: (row) => row.peakNetworkBytesPerSec },
    { label: 'Peak disk', unit: 'bytesPerSec', isOptional: true, value: (row) => row.peakDiskBytesPerSec },
    { label: 'Peak memory', unit: 'bytes', isOptional: true, value: (row) => row.peakMemoryBytes },
  ];
  const storageColumns: Column<CachedRdd>[] = [
    { label: 'RDD', value: (row) => row.id },
    { label: 'Name', isWide: true, value: (row) => row.name },
    { label: 'Level', isWide: true, value: (row) => row.storageLevel },
    { label: 'Partitions', unit: 'count', value: (row) => row.partitions },
    {
      label: 'Cached',
      unit: 'share',
      value: ({ cachedPartitions: held, partitions }) =>
        held === undefined ? undefined : held / (partitions || 1),
    },
    { label: 'In memory', unit: 'bytes', hasBar: true, value: (row) => row.memoryBytes },
    { label: 'On disk', unit: 'bytes', value: (row) => row.diskBytes },
  ];
  type Setting = [key: string, value: string];
  const settingColumns: Column<Setting>[] = [
    { label: 'Setting', isWide: true, isCustom: true, value: ([key]) => key },
    { label: 'Value', isWide: true, isCustom: true, value: ([, value]) => value },
    {
      label: 'The fix plan sets',
      isOptional: true,
      value: ([key]) => new Map(Object.entries(run.report.plan.conf)).get(key) ?? '',
    },
  ];
</script>

{#if !queries[tab].value}
  <Pending what="the {tab}" error={queries[tab].error} />
{:else if Object.keys(queries[tab].value).length === 0}
  <p class="empty">{EMPTY[tab]}</p>
{:else if tab === 'executors'}
  <ExecutorTable {run} rows={queries.executors.value ?? []} />
{:else if tab === 'nodes'}
  {@const rows = queries.nodes.value ?? []}
  <DataTable
    name="Nodes"
    {rows}
    columns={hostColumns}
    keyOf={(row: HostRow) => row.host}
    sort="-Task time"
    note={rows.some(({ cores }) => cores) ? 'CPU and Sys are means over the whole run.' : undefined}
  />
{:else if tab === 'storage'}
  {@const rows = queries.storage.value ?? []}
  <DataTable
    name="Storage"
    {rows}
    columns={storageColumns}
    keyOf={(row: CachedRdd) => row.id}
    sort="-In memory"
    note={rows.some(({ memoryBytes }) => memoryBytes === undefined)
      ? 'An event log has sizes only with spark.eventLog.logBlockUpdates.enabled.'
      : 'As last seen.'}
  />
{:else}
  <DataTable
    name="Spark settings"
    rows={Object.entries(queries.settings.value ?? {})}
    columns={settingColumns}
    keyOf={([key]: Setting) => key}
    sort="Setting"
    pageRows={500}
    note="Secrets are blanked."
  >
    {#snippet cell([key, value]: Setting, label: string)}
      {#if label === 'Setting'}<div class="key">{key}</div>{:else}<div class="value">
          <LongText text={value} most={70} />
        </div>{/if}
    {/snippet}
  </DataTable>
{/if}

<style>
  .key {
    width: 34vw;
  }
  .value {
    width: 45vw;
  }
</style>
