import type { Run } from '../../../model/run/run';
import { taskEndMs } from '../../../model/run/task';
import { at, spread, stepOf, type Grid, type Track } from '../grid';
import { onceFor } from '../once';
import { lacksTasks, type StageActivity } from './stage-activity';

/** What the tasks on one machine did in each step. A task's figures are spread evenly over its life. */
export interface HostTracks {
  /** Tasks running, averaged over the step. */
  running: Track;
  /** Of those, how many were waiting for shuffle blocks. */
  fetchWaiting: Track;
  remoteShuffleBytesPerSec: Track;
  /** Input read and output written, which may or may not cross the network. */
  storageBytesPerSec: Track;
  /** Shuffle files and spill, which are on its own disks. */
  scratchBytesPerSec: Track;
}

export interface TaskTracks {
  ofHost: Map<string, HostTracks>;
  /** Tasks of running stages that had not started by the end of the step. */
  queued: Track;
  /** Above zero where tasks are missing, so that a machine may have been busier than it looks. */
  blind: Track;
}

/** Tracks of this length for these hosts, which begin as a copy of `earlier`. */
export function createTaskTracks(length: number, hosts: readonly string[], earlier?: TaskTracks): TaskTracks {
  const copy = (old: Track | undefined): Track => {
    const track = new Float32Array(length);
    if (old) track.set(old.subarray(0, length));
    return track;
  };
  const hostTracks = (old: HostTracks | undefined): HostTracks => ({
    running: copy(old?.running),
    fetchWaiting: copy(old?.fetchWaiting),
    remoteShuffleBytesPerSec: copy(old?.remoteShuffleBytesPerSec),
    storageBytesPerSec: copy(old?.storageBytesPerSec),
    scratchBytesPerSec: copy(old?.scratchBytesPerSec),
  });
  return {
    ofHost: new Map(hosts.map((host) => [host, hostTracks(earlier?.ofHost.get(host))])),
    queued: copy(earlier?.queued),
    blind: copy(earlier?.blind),
  };
}

/** From the step in which the stage began, how many of its tasks had not started by the end of each. */
export const queueLengths = onceFor(
  ({ stage, endMs, rows, tasks }: StageActivity, grid: Grid): Float32Array => {
    const firstStep = Math.max(0, stepOf(grid, stage.startMs));
    const lengths = new Float32Array(Math.max(0, Math.min(grid.length, stepOf(grid, endMs)) - firstStep));
    const { attempt, speculative, launchMs } = tasks.columns;
    for (const row of rows) {
      const index = Math.max(0, stepOf(grid, launchMs[row] ?? NaN) - firstStep);
      if (attempt[row] === 0 && !speculative[row] && index < lengths.length)
        lengths[index] = at(lengths, index) + 1;
    }
    let started = 0;
    return lengths.map((launched) => Math.max(0, stage.taskCount - (started += launched)));
  },
);

export function addStageToTracks(
  grid: Grid,
  tracks: TaskTracks,
  { tasks, observedMs }: Run,
  stage: StageActivity,
  hostOf: (row: number) => string | undefined,
): void {
  const column = tasks.columns;
  const ofExecutor: (HostTracks | null | undefined)[] = [];
  for (const row of stage.rows) {
    const fromMs = column.launchMs[row] ?? 0;
    const ms = taskEndMs(tasks, row, observedMs) - fromMs;
    if (!(ms > 0)) continue;
    const host = (ofExecutor[(column.executor[row] ?? 0) | 0] ??=
      tracks.ofHost.get(hostOf(row) ?? '') ?? null);
    if (!host) {
      spread(grid, tracks.blind, fromMs, fromMs + ms, 1);
      continue;
    }
    const waiting = Math.min(1, (column.fetchWaitMs[row] || 0) / ms);
    const remote = (1000 * (column.shuffleRemoteBytes[row] || 0)) / ms;
    const stored = (1000 * ((column.inputBytes[row] || 0) + (column.outputBytes[row] || 0))) / ms;
    const scratch =
      (1000 * ((column.shuffleWriteBytes[row] || 0) + (column.diskSpilledBytes[row] || 0))) / ms;
    // As `spread`, for five tracks at once.
    const from = Math.max(0, (fromMs - grid.startMs) / grid.stepMs);
    const to = Math.min(grid.length, (fromMs + ms - grid.startMs) / grid.stepMs);
    for (let step = Math.floor(from); step < to; step++) {
      const share = Math.max(0, Math.min(to, step + 1) - Math.max(from, step));
      host.running[step] = at(host.running, step) + share;
      if (waiting) host.fetchWaiting[step] = at(host.fetchWaiting, step) + share * waiting;
      if (remote)
        host.remoteShuffleBytesPerSec[step] = at(host.remoteShuffleBytesPerSec, step) + share * remote;
      if (stored) host.storageBytesPerSec[step] = at(host.storageBytesPerSec, step) + share * stored;
      if (scratch) host.scratchBytesPerSec[step] = at(host.scratchBytesPerSec, step) + share * scratch;
    }
  }
  if (lacksTasks(stage)) {
    spread(grid, tracks.blind, stage.stage.startMs, stage.endMs, 1);
    return;
  }
  const firstStep = Math.max(0, stepOf(grid, stage.stage.startMs));
  for (const [index, count] of queueLengths(stage, grid).entries())
    tracks.queued[firstStep + index] = at(tracks.queued, firstStep + index) + count;
}
