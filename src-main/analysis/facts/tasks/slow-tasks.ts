import type { Run } from '../../../model/run/run';
import { taskEndMs, taskStatus, type TaskColumn, type TaskTable } from '../../../model/run/task';
import type { Thresholds } from '../../thresholds';
import { onceFor } from '../once';
import { amountOf, amounts, medianOver, medianTaskMs, type StageActivity } from './stage-activity';

export const READ_BYTES: TaskColumn[] = ['inputBytes', 'shuffleLocalBytes', 'shuffleRemoteBytes'];
const READ_RECORDS: TaskColumn[] = ['inputRecords', 'shuffleReadRecords'];

export const medianReadBytes = onceFor(({ tasks, done }: StageActivity) =>
  medianOver(done, amounts(tasks, ...READ_BYTES)),
);

const MEASURES: (Pick<Surplus, 'verb' | 'unit'> & { columns: TaskColumn[] })[] = [
  { verb: 'read', unit: 'bytes', columns: READ_BYTES },
  { verb: 'read', unit: 'count', columns: READ_RECORDS },
  { verb: 'wrote', unit: 'bytes', columns: ['outputBytes', 'shuffleWriteBytes'] },
  { verb: 'wrote', unit: 'count', columns: ['outputRecords', 'shuffleWriteRecords'] },
];

/** The way in which a task had more data than the median one. */
export interface Surplus {
  verb: 'read' | 'wrote';
  unit: 'bytes' | 'count';
  amount: number;
  typical: number;
}

export interface SlowTask {
  row: number;
  ms: number;
  isRunning: boolean;
  /** Present if it is enough to explain the time. */
  surplus?: Surplus;
}

function surplusFinder(
  tasks: TaskTable,
  done: readonly number[],
  thresholds: Thresholds,
): (row: number, timesSlower: number) => Surplus | undefined {
  const medians = new Map<object, number>();
  return (row, timesSlower) => {
    const leastRatio = Math.max(
      thresholds['data-skew.dataRatio'],
      thresholds['data-skew.explainedShare'] * timesSlower,
    );
    for (const measure of MEASURES) {
      const { verb, unit, columns } = measure;
      const amount = amountOf(tasks, row, ...columns);
      if (
        amount <
        (unit === 'bytes' ? 1024 * thresholds['data-skew.leastKiB'] : thresholds['data-skew.leastRecords'])
      )
        continue;
      const typical = medians.get(measure) ?? medianOver(done, amounts(tasks, ...columns));
      medians.set(measure, typical);
      if (amount >= leastRatio * typical) return { verb, unit, amount, typical };
    }
    return undefined;
  };
}

/** The tasks that took far longer than the stage's median, slowest first. It takes half the stage to know the median. */
export const slowTasksOf = onceFor((stage: StageActivity, run: Run, thresholds: Thresholds): SlowTask[] => {
  const { tasks, rows, done } = stage;
  if (stage.stage.taskCount < 2 || done.length < stage.stage.taskCount / 2) return [];
  const typicalMs = medianTaskMs(stage);
  const leastMs = Math.max(
    thresholds['slow-task.ratio'] * typicalMs,
    typicalMs + 1000 * thresholds['slow-task.extraSeconds'],
  );
  const surplusOf = surplusFinder(tasks, done, thresholds);
  const slow: SlowTask[] = [];
  for (const row of rows) {
    const ms =
      Math.min(stage.endMs, taskEndMs(tasks, row, run.observedMs)) - (tasks.columns.launchMs[row] ?? 0);
    if (!(ms >= leastMs)) continue;
    const status = taskStatus(tasks, row);
    if (status === 'failed' || status === 'killed') continue;
    slow.push({
      row,
      ms,
      isRunning: status !== 'succeeded',
      surplus: surplusOf(row, ms / Math.max(1, typicalMs)),
    });
  }
  return slow.sort((a, b) => b.ms - a.ms);
});
