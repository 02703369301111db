import type { Step } from './spark-app';

/** The steps that several scenarios or specs share. */

export const hashIds = (millions: number, tasks: number): Step => ({
  workload: 'hash_ids',
  arguments: { millions, tasks },
});

export const scoreByKey = (records: number, hotShare: number): Step => ({
  workload: 'score_by_key',
  arguments: { records, tasks: 8, hot_share: hotShare },
});

export const scoreAndTotal = (records: number, tasks: number): Step => ({
  workload: 'score_and_total',
  arguments: { records, tasks },
});

export const shuffleBlobs = (megabytes: number): Step => ({
  workload: 'shuffle_blobs',
  arguments: { megabytes, tasks: 12 },
});

export const exportEvents = (bufferBytes: number, millions = 40, tasks = 8): Step => ({
  workload: 'export_events',
  arguments: { millions, tasks, buffer_bytes: bufferBytes },
});
