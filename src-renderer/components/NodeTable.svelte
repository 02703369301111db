<script lang="ts">
  import type { NodeView } from '../../src-main/hub/api-types';
  import type { Inventory } from '../../src-main/model/node';
  import {
    counted,
    formatBytes,
    formatDuration,
    formatLinkSpeed,
    formatList,
    formatShare,
  } from '../../src-main/model/units';
  import Badge from './Badge.svelte';

  const { nodes }: { nodes: NodeView[] } = $props();

  const NOTABLE_OFFSET_MS = 1000;

  function size({ cores, memoryBytes, scope }: Inventory): string {
    const part =
      scope.kind === 'cpuset'
        ? ` (CPU ${formatList(scope.cpus)})`
        : scope.kind === 'cgroup'
          ? ` (cgroup ${scope.path})`
          : '';
    return `${counted(cores, 'core')}${part}, ${formatBytes(memoryBytes)}`;
  }

  function links(inventory: Inventory): string {
    return (
      formatList(
        inventory.links.map(
          ({ name, bitsPerSec }) => `${name} ${bitsPerSec ? formatLinkSpeed(bitsPerSec) : '(speed unknown)'}`,
        ),
      ) || 'none'
    );
  }

  function notes({ agent, latest }: NodeView): string[] {
    if (!agent) return latest ? [`Last heard ${new Date(latest.time).toLocaleString()}`] : [];
    const { clockOffsetMs = 0, droppedSamples, failures } = agent;
    const clock = `Clock ${formatDuration(Math.abs(clockOffsetMs))} ${clockOffsetMs > 0 ? 'ahead' : 'behind'}, corrected`;
    return [
      ...(Math.abs(clockOffsetMs) >= NOTABLE_OFFSET_MS ? [clock] : []),
      ...(droppedSamples > 0 ? [`${counted(droppedSamples, 'sample')} lost while cut off`] : []),
      ...failures,
    ];
  }

  const share = (node: NodeView, value?: number): string =>
    node.connected && value !== undefined ? formatShare(value) : '–';
</script>

<table>
  <thead>
    <tr>
      <th>Node</th><th>Agent</th><th class="number">User</th><th class="number">Sys</th><th>Size</th><th>
        Links
      </th><th>THP</th>
    </tr>
  </thead>
  <tbody>
    {#each nodes as node (node.host)}
      <tr>
        <td title="{node.inventory.platform} {node.inventory.kernel}">{node.host}</td>
        <td>
          <Badge kind={node.connected ? 'streaming' : 'offline'} />
          {#each notes(node) as note, index (index)}<div class="muted">{note}</div>{/each}
        </td>
        <td class="number">{share(node, node.latest?.cpuUser)}</td>
        <td class="number">{share(node, node.latest?.cpuSys)}</td>
        <td>{size(node.inventory)}</td>
        <td>{links(node.inventory)}</td>
        <td>{node.inventory.thp?.enabled ?? '–'}</td>
      </tr>
    {/each}
  </tbody>
</table>
