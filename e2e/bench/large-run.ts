import type { Observation } from '../../src-main/analysis/facts/observation';
import { EventQueue } from '../../src-main/analysis/replay/event-queue';
import { maximum } from '../../src-main/model/base/statistics';
import { putRow } from '../../src-main/model/base/table';
import { appendSample, createNodeSeries, type NodeSeries } from '../../src-main/model/nodes/node-series';
import { createRun, stageKey, type Run } from '../../src-main/model/run/run';
import { executorNumber, STATUSES } from '../../src-main/model/run/task';

/** A constructed run on nodes with agents, with several faults so that there are findings to price. */

const START_MS = 1_700_000_000_000;
const SLOTS = 8;

export interface LargeRun extends Observation {
  /** Runs this many stages at once, each with this many tasks, and moves the run on to their end. */
  addStages(together: number, tasks: number): void;
}

function createNode(host: string): NodeSeries {
  return createNodeSeries({
    ...{ host, names: [host], addresses: [], scope: { kind: 'host' }, cores: SLOTS, memoryBytes: 2 ** 36 },
    ...{ links: [{ name: 'eth0', bitsPerSec: 1e9 }], disks: [], platform: 'linux', kernel: '6.1' },
  });
}

/** The first node has a busy neighbour, the second much kernel time, and the third a full link. */
function sample(node: NodeSeries, index: number, timeMs: number): void {
  appendSample(node, {
    timeMs,
    intervalMs: 1000,
    cpu: [
      { user: 0.95, sys: 0.05 },
      { user: 0.3, sys: 0.7 },
      { user: 0.3, sys: 0.05 },
    ][index] ?? { user: 0.9, sys: 0.05 },
    links: [{ name: 'eth0', rxBytesPerSec: index === 2 ? 124e6 : 3e7, txBytesPerSec: 3e7 }],
    processes: index === 0 ? [{ pid: 9, name: 'gzip', role: 'other', cpuCores: 4, rssBytes: 1 }] : [],
  });
}

function addTask(
  run: Run,
  stageId: number,
  partitionIndex: number,
  node: number,
  launchMs: number,
  size: number,
): number {
  const durationMs = Math.round(size * (node < 3 ? 2000 : 1000));
  const spilled = stageId % 3 === 1 ? size * 4e7 : 0;
  const gcMs = durationMs * (stageId % 3 === 0 ? 0.3 : 0.02);
  // prettier-ignore
  putRow(run.tasks, {
    taskId: run.tasks.length, stageId, stageAttempt: 0, partitionIndex, attempt: 0, speculative: 0, locality: 0,
    executor: node, status: STATUSES.indexOf('succeeded'), launchMs, durationMs, runMs: durationMs - 8, gcMs,
    deserializeMs: 4, schedulerDelayMs: 4, fetchWaitMs: durationMs / 10, shuffleWriteMs: 20,
    shuffleRemoteBytes: size * 3e7, shuffleWriteBytes: size * 1e7, shuffleReadRecords: size * 1e5,
    memorySpilledBytes: spilled, diskSpilledBytes: spilled / 4, resultBytes: 2000,
  });
  return launchMs + durationMs;
}

export function createLargeRun(nodeCount = 50, taskScale = 1): LargeRun {
  const app = { id: 'app-0', name: 'Constructed', sparkVersion: '4.1.4', startMs: START_MS };
  const run = createRun({ app, state: 'live', observedMs: START_MS, clockOffsetMs: 0, gaps: [] });
  run.settings = { 'spark.master': 'yarn', 'spark.executor.memory': '16g' };
  const nodes = Array.from({ length: nodeCount }, (_, index) => createNode(`node-${index}`));
  for (const [index, { inventory }] of nodes.entries())
    run.executors.set(String(index), {
      id: String(index),
      host: inventory.host,
      cores: SLOTS,
      slots: SLOTS,
      addedMs: START_MS,
    });
  for (const id of run.executors.keys()) executorNumber(run.tasks, id);
  let [seed, sampledMs] = [1, START_MS];
  const random = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;

  return {
    run,
    nodeOfExecutor: new Map(nodes.map((node, index) => [String(index), node])),
    addStages(together, tasks) {
      const [firstId, startMs] = [run.stages.size, run.observedMs + 50];
      const free = new EventQueue();
      for (let slot = 0; slot < nodeCount * SLOTS; slot++) free.add(startMs, slot);
      const endsMs = new Array<number>(together).fill(startMs);
      for (let task = 0; task < together * tasks; task++) {
        const launchMs = free.nextMs;
        const slot = free.take();
        const [place, index] = [task % together, Math.floor(task / together)];
        const size = index === tasks - 1 && (firstId + place) % 50 === 2 ? 40 : 0.5 + random();
        const endMs = addTask(run, firstId + place, index, slot % nodeCount, launchMs, size * taskScale);
        free.add(endMs, slot);
        endsMs[place] = Math.max(endMs, endsMs[place] ?? 0);
      }
      for (const [place, endMs] of endsMs.entries()) {
        run.stages.set(stageKey(firstId + place, 0), {
          ...{ id: firstId + place, attempt: 0, name: 'stage', status: 'succeeded', startMs, endMs },
          ...{
            taskCount: tasks,
            succeededTasks: tasks,
            failedTasks: 0,
            killedTasks: 0,
            shuffleReadBytes: 3e7 * tasks,
          },
        });
      }
      run.observedMs = maximum(endsMs);
      for (; sampledMs < run.observedMs; sampledMs += 1000)
        for (const [index, node] of nodes.entries()) sample(node, index, sampledMs + 1000);
    },
  };
}
