import { hasSlots, machineFinder, machinesOf, type Machine } from '../../analysis/facts/nodes/placement';
import type { Observation } from '../../analysis/facts/observation';
import { maximum, sum } from '../../model/base/statistics';
import type { HostTracks, Span, StageBar, Timeline, TimelineQuery } from '../../model/diagnosis/timeline';
import { networkCapacityBytesPerSec, type Metric } from '../../model/nodes/node-series';
import { startedStages, type Run } from '../../model/run/run';
import { clusterTracks } from './cluster-tracks';
import { CPU_METRICS, spansOf, windowOf, type Window } from './spans';
import { inLanes, isInWindow, taskTracks } from './task-tracks';

const MOST_STAGE_BARS = 2000;
const DEFAULT_HOSTS = 4;

function stageBars(run: Run, window: Window): StageBar[] {
  const bars = startedStages(run)
    .map(({ id, attempt, name, description, status, startMs, endMs, taskCount, succeededTasks }) => ({
      id,
      attempt,
      name: description ?? name,
      taskCount,
      succeededTasks,
      status: status === 'pending' || status === 'skipped' ? 'unknown' : status,
      fromMs: startMs,
      toMs: endMs ?? Math.max(startMs, run.observedMs),
    }))
    .filter(({ fromMs, toMs }) => toMs >= window.fromMs && fromMs <= window.toMs)
    .sort((a, b) => b.toMs - b.fromMs - (a.toMs - a.fromMs));
  return inLanes(bars.slice(0, MOST_STAGE_BARS), Infinity);
}

/** The most slots that the machine had at one time. */
function peakSlots({ executors }: Machine): number {
  const slotsAt = (timeMs: number): number =>
    sum(
      executors.map(({ slots, addedMs = 0, removedMs = Infinity }) =>
        addedMs <= timeMs && timeMs < removedMs ? slots : 0,
      ),
    );
  return maximum(executors.map(({ addedMs = 0 }) => slotsAt(addedMs)));
}

function nodeTracks({ node }: Machine, run: Run, window: Window): HostTracks['node'] {
  if (!node) return undefined;
  const spans = (...names: Metric[]): Span[] => spansOf(node.samples, names, window, run.clockOffsetMs);
  return {
    cores: node.inventory.cores,
    memoryBytes: node.inventory.memoryBytes,
    networkCapacityBytesPerSec: networkCapacityBytesPerSec(node.inventory),
    cpu: spans(...CPU_METRICS),
    network: spans('rxBytesPerSec', 'txBytesPerSec'),
    disk: spans('diskReadBytesPerSec', 'diskWriteBytesPerSec'),
    memory: spans('memoryUsedBytes'),
  };
}

/** A run and its nodes on one time axis, at the resolution of the view that asks. */
export function buildTimeline(observation: Observation, query: TimelineQuery): Timeline {
  const { run } = observation;
  const window = windowOf(query, run.app.startMs, run.observedMs);
  const all = machinesOf(observation);
  const machines =
    query.hosts.length > 0
      ? all.filter(({ host }) => query.hosts.includes(host))
      : all.filter(hasSlots).slice(0, DEFAULT_HOSTS);

  const shown = machines.map((machine) => ({ ...machine, rows: [] as number[] }));
  const machineOf = machineFinder(run, shown);
  for (let row = 0; row < run.tasks.length; row++)
    if (isInWindow(run, row, window)) machineOf(row)?.rows.push(row);
  return {
    fromMs: window.fromMs,
    toMs: window.toMs,
    stages: stageBars(run, window),
    cluster: clusterTracks(run, window),
    hosts: shown.map((machine) => {
      const slots = peakSlots(machine);
      return {
        host: machine.host,
        slots,
        ...taskTracks(run, machine.rows, slots, window, 'whole'),
        node: nodeTracks(machine, run, window),
      };
    }),
  };
}
