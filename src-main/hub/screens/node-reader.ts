import { machinesOf } from '../../analysis/facts/nodes/placement';
import type { Observation } from '../../analysis/facts/observation';
import type { Inventory } from '../../model/nodes/node';
import type { Store } from '../../store/store';
import { sampledSpan } from '../observing/node-join';
import type { NodeTracks } from './api-types';
import { createNodeHistory, extendHistory, nodeTracks, type NodeHistory } from './node-tracks';
import type { Window } from './spans';

/** A live node's history is read afresh once its window has moved on by this much, which bounds it. */
const SLACK_MS = 3_600_000;

export interface NodeReader {
  /** Undefined if the host has no node data in the run. */
  ofRun(runId: number, observation: Observation, host: string, window: Window): NodeTracks | undefined;
  ofFleet(inventory: Inventory, window: Window): NodeTracks;
}

/** Keeps the node that was asked for last, so that panning over it reads only new samples. */
export function createNodeReader({ nodes, recordedNodes }: Store): NodeReader {
  let kept: { key: string; fromMs: number; history: NodeHistory } | undefined;

  function historyOf(subject: string, inventory: Inventory, fromMs: number): NonNullable<typeof kept> {
    const key = `${subject} ${inventory.host}`;
    if (kept?.key !== key || fromMs < kept.fromMs || fromMs > kept.fromMs + SLACK_MS)
      kept = { key, fromMs, history: createNodeHistory(inventory) };
    kept.history.inventory = inventory;
    return kept;
  }

  return {
    ofRun(runId, observation, host, window) {
      const node = machinesOf(observation).find((machine) => machine.host === host)?.node;
      if (!node) return undefined;
      const isRecorded = recordedNodes.lastSampleMs(runId, host) !== undefined;
      const times = sampledSpan(observation.run);
      const { history } = historyOf(`${runId} ${String(isRecorded)}`, node.inventory, times.fromMs);
      extendHistory(history, isRecorded ? recordedNodes.samplesOf(runId) : nodes, times);
      return nodeTracks(history, window, observation.run.clockOffsetMs);
    },
    ofFleet(inventory, window) {
      const { history, fromMs } = historyOf('fleet', inventory, window.fromMs);
      // The sample that covers the window's end is stamped after it.
      extendHistory(history, nodes, { fromMs, toMs: window.toMs + 60_000 });
      return nodeTracks(history, window, 0);
    },
  };
}
