import type { NodeView } from '../../../src-main/hub/nodes/api-types';
import {
  counted,
  formatBytes,
  formatDuration,
  formatLinkSpeed,
  formatList,
} from '../../../src-main/model/base/units';
import type { Inventory } from '../../../src-main/model/nodes/node';

const NOTABLE_OFFSET_MS = 1000;

export function describeSize({ cores, memoryBytes, scope }: Inventory): string {
  const part =
    scope.kind === 'cpuset'
      ? ` (CPU ${formatList(scope.cpus)})`
      : scope.kind === 'cgroup'
        ? ` (cgroup ${scope.path})`
        : '';
  return `${counted(cores, 'core')}${part}, ${formatBytes(memoryBytes)}`;
}

export function describeLinks({ links }: Inventory): string {
  const named = links.map(
    ({ name, bitsPerSec }) => `${name} ${bitsPerSec ? formatLinkSpeed(bitsPerSec) : '(speed unknown)'}`,
  );
  return formatList(named) || 'none';
}

export function agentNotes({ agent, latest }: NodeView): string[] {
  if (!agent) return latest ? [`Last heard ${new Date(latest.time).toLocaleString()}`] : [];
  const { clockOffsetMs = 0, droppedSamples, failures } = agent;
  const clock = `Clock ${formatDuration(Math.abs(clockOffsetMs))} ${clockOffsetMs > 0 ? 'ahead' : 'behind'}, corrected`;
  return [
    ...(Math.abs(clockOffsetMs) >= NOTABLE_OFFSET_MS ? [clock] : []),
    ...(droppedSamples > 0 ? [`${counted(droppedSamples, 'sample')} lost while cut off`] : []),
    ...failures,
  ];
}
