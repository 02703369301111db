<script lang="ts">
  import type { NodeTracks } from '../../../src-main/hub/screens/api-types';
  import { formatBytes } from '../../../src-main/model/base/units';
  import DataTable from '../../ui/DataTable.svelte';
  import type { Column } from '../../ui/table';
  import { describeLinks, describeSize } from './inventory-text';

  type Process = NodeTracks['processes'][number];

  /** What a machine is, and what ran on it in the time that is shown. */
  const { tracks, runLinkOf }: { tracks: NodeTracks; runLinkOf?: (appId: string) => string | undefined } =
    $props();

  const { inventory, processes } = $derived(tracks);
  const facts = $derived(
    Object.entries({
      Size: describeSize(inventory),
      CPU: inventory.cpuModel,
      Links: describeLinks(inventory),
      Disks: inventory.disks
        .map(({ name, sizeBytes, rotational }) =>
          [name, sizeBytes && formatBytes(sizeBytes), rotational && '(rotating)'].filter(Boolean).join(' '),
        )
        .join(', '),
      System: [inventory.distribution, `${inventory.platform} ${inventory.kernel}`]
        .filter(Boolean)
        .join(', '),
      'Huge pages': inventory.thp && `enabled: ${inventory.thp.enabled}, defrag: ${inventory.thp.defrag}`,
      Addresses: inventory.addresses.join(', '),
      'Data from': inventory.source && 'node_exporter, through Prometheus',
    }).filter(([, text]) => text),
  );
  const nameOf = ({ role, executorId = '', name }: Process): string =>
    role === 'other' ? name : `Spark ${role} ${role === 'executor' ? executorId : ''}`.trim();
  const columns: Column<Process>[] = [
    { label: 'Process', value: nameOf, link: ({ appId }) => (appId ? runLinkOf?.(appId) : undefined) },
    { label: 'Pid', value: (row) => row.pid },
    { label: 'CPU', unit: 'ms', hasBar: true, value: (row) => row.cpuMs },
    { label: 'Sys', unit: 'ms', value: (row) => row.sysMs },
  ];
</script>

<div class="side">
  <section class="panel" aria-label="Machine">
    <header><h2>Machine and kernel</h2></header>
    <dl>
      {#each facts as [label, text] (label)}<dt class="muted">{label}</dt>
        <dd>{text}</dd>{/each}
    </dl>
  </section>
  <section class="panel pane" aria-label="Processes">
    <header>
      <h2>Processes</h2>
      <span class="muted">in the time shown</span>
    </header>
    {#if processes.length > 0}
      <DataTable
        name="Processes"
        rows={processes}
        {columns}
        keyOf={(row: Process) => `${row.pid} ${row.name}`}
        sort="-CPU"
      />
    {:else}
      <p class="empty">
        {inventory.source
          ? 'Prometheus has no processes. An agent on this node would list them.'
          : 'None was busy, and none was Spark’s. Zoom out to look further.'}
      </p>
    {/if}
  </section>
</div>

<style>
  .side {
    flex: none;
    width: clamp(330px, 28%, 480px);
    display: grid;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
    gap: 8px;
  }
  dl {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: 3px 12px;
    padding: 8px 12px;
    overflow-wrap: anywhere;
  }
</style>
