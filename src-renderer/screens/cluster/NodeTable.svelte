<script lang="ts">
  import type { NodeView } from '../../../src-main/hub/nodes/api-types';
  import { nodeLink } from '../../state/places';
  import Badge from '../../ui/Badge.svelte';
  import DataTable from '../../ui/DataTable.svelte';
  import type { Column } from '../../ui/table';
  import { agentNotes, describeLinks, describeSize } from '../node/inventory-text';

  const { nodes }: { nodes: NodeView[] } = $props();

  const stateOf = ({ connected }: NodeView): 'streaming' | 'offline' => (connected ? 'streaming' : 'offline');
  const columns: Column<NodeView>[] = [
    { label: 'Node', isWide: true, value: (node) => node.host, link: (node) => nodeLink(node.host) },
    {
      label: 'Agent',
      isWide: true,
      isCustom: true,
      value: (node) => [stateOf(node), ...agentNotes(node)].join('. '),
    },
    { label: 'User', unit: 'share', value: (node) => (node.connected ? node.latest?.cpuUser : undefined) },
    { label: 'Sys', unit: 'share', value: (node) => (node.connected ? node.latest?.cpuSys : undefined) },
    { label: 'Size', isWide: true, value: (node) => describeSize(node.inventory) },
    { label: 'Links', isWide: true, value: (node) => describeLinks(node.inventory) },
    { label: 'THP', value: (node) => node.inventory.thp?.enabled },
  ];
</script>

<DataTable
  name="Agents"
  rows={nodes}
  {columns}
  keyOf={(node: NodeView) => node.host}
  sort="Node"
  pageRows={15}
>
  {#snippet cell(node: NodeView)}
    <Badge kind={stateOf(node)} />
    {#each agentNotes(node) as note, index (index)}<div class="muted">{note}</div>{/each}
  {/snippet}
</DataTable>
