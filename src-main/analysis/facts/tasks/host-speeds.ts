import { groupBy, quantile } from '../../../model/base/statistics';
import type { Thresholds } from '../../thresholds';
import type { Activity } from '../activity';
import { onceFor } from '../once';
import { READ_BYTES } from './slow-tasks';
import { amounts, medianOver, warmRowsOf, type StageActivity } from './stage-activity';

/** For each host. A larger stage is sampled. */
const ENOUGH_TASKS = 40;

export interface HostSpeed {
  host: string;
  stage: StageActivity;
  /** Its median task's time for each byte read, against that of the median other host. */
  timesSlower: number;
}

/** Only like is compared with like: warm tasks, as near their data as most, on hosts that ran several. */
export const hostSpeedsOf = onceFor(
  (stage: StageActivity, activity: Activity, thresholds: Thresholds): HostSpeed[] => {
    const { tasks } = stage;
    const { locality } = tasks.columns;
    const all = warmRowsOf(stage);
    const stride = Math.ceil(all.length / (ENOUGH_TASKS * activity.workers.length));
    const warm = all.filter((row, index) => index % stride === 0 && !activity.firstWave.has(row));
    const usualLocality = medianOver(warm, amounts(tasks, 'locality'));
    const rows = warm.filter((row) => (locality[row] || 0) === usualLocality);
    const [bytesOf, runMsOf] = [amounts(tasks, ...READ_BYTES), amounts(tasks, 'runMs')];
    const readsData = rows.every((row) => bytesOf(row) > 0);
    const pace = (row: number): number => runMsOf(row) / (readsData ? bytesOf(row) : 1);
    const hosts = [...groupBy(rows, (row) => activity.workerOf(row))].flatMap(([worker, own]) =>
      worker && own.length >= thresholds['slow-node.leastTasks']
        ? { host: worker.host, pace: medianOver(own, pace) }
        : [],
    );
    if (hosts.length < 2) return [];
    return hosts.map((one) => {
      const usual = quantile(
        hosts.flatMap((other) => (other === one ? [] : other.pace)),
        0.5,
      );
      return { host: one.host, stage, timesSlower: one.pace / usual };
    });
  },
);
