import { highestBy } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import type { Executor } from '../../../model/run/run';
import { taskEndMs, taskExecutorId, taskStatus } from '../../../model/run/task';
import type { Activity } from '../activity';
import { onceFor } from '../once';
import type { StageActivity } from './stage-activity';

export type FailureCause = 'heap' | 'container' | 'executor-lost' | 'fetch' | 'result-size' | 'task-error';

/** One thing that went wrong, with what lay behind it. */
export interface Mishap {
  cause: FailureCause;
  stage: StageActivity;
  timeMs: number;
  /** Spark's words for the root cause. */
  text: string;
  /** Absent where a stage failed, or lost finished tasks, without a task failing. */
  row?: number;
  /** The executor whose loss it goes back to. */
  lost?: Executor;
}

/** The first that matches decides. Exit code 137 alone is any SIGKILL, so it does not count as memory. */
const SIGNS: [FailureCause, RegExp][] = [
  [
    'container',
    /exceeding (physical |virtual )?memory limits|beyond (physical|virtual) memory|OOMKilled|direct buffer memory|OutOfDirectMemoryError|^MemoryError\b/im,
  ],
  ['heap', /OutOfMemoryError|JVM OOM|exit (code|status)( is)?:? 52\b|exited with code 52\b/i],
  ['executor-lost', /^ExecutorLostFailure/],
  ['fetch', /FetchFailed/],
  ['result-size', /bigger than spark\.driver\.maxResultSize/],
];

/** Spark can take as long as its network timeout to notice that an executor has gone. */
const NOTICED_WITHIN_MS = 150_000;

function causeIn(text: string): FailureCause {
  return SIGNS.find(([, sign]) => sign.test(text))?.[0] ?? 'task-error';
}

const isMemory = (cause: FailureCause): boolean => cause === 'heap' || cause === 'container';

const mishapsIn = onceFor((stage: StageActivity, observedMs: number): Mishap[] => {
  const { tasks, rows, done } = stage;
  const failed = rows.length === done.length ? [] : rows.filter((row) => taskStatus(tasks, row) === 'failed');
  const mishaps = failed.map((row): Mishap => {
    const text = tasks.errors.get(row) ?? '';
    return { cause: causeIn(text), stage, row, text, timeMs: taskEndMs(tasks, row, observedMs) };
  });
  const { failure = '', failedTasks, resubmittedTasks } = stage.stage;
  if (mishaps.length === 0 && /^Job aborted|FetchFailed/.test(failure))
    mishaps.push({ cause: causeIn(failure), stage, text: failure, timeMs: stage.endMs });
  // A task that is lost after it succeeded keeps its row, and only the stage counts it as failed.
  else if (mishaps.length === 0 && (resubmittedTasks ?? 0) > 0 && failedTasks > 0) {
    const rerun = rows.find((row) => cell(tasks, 'attempt', row) > 0);
    const timeMs = rerun === undefined ? stage.endMs : cell(tasks, 'launchMs', rerun);
    mishaps.push({ cause: 'fetch', stage, text: 'Finished tasks were lost and run again', timeMs });
  }
  return mishaps;
});

/** Earliest first. A lost executor goes back to why it was lost, and missing shuffle data to a lost executor. */
export function findMishaps({ stages, run }: Activity): Mishap[] {
  const all = stages.flatMap((stage) => mishapsIn(stage, run.observedMs)).sort((a, b) => a.timeMs - b.timeMs);
  const executorOf = ({ row }: Mishap): Executor | undefined =>
    row === undefined ? undefined : run.executors.get(taskExecutorId(run.tasks, row));
  const outOfMemory = new Map(
    all.filter(({ cause }) => isMemory(cause)).map((one) => [executorOf(one), one]),
  );
  const removed = [...run.executors.values()].filter(({ removedMs }) => removedMs !== undefined);
  const lossBefore = onceFor((stage: StageActivity, timeMs: number) =>
    highestBy(removed, ({ removedMs = 0 }) =>
      removedMs > timeMs + NOTICED_WITHIN_MS ? NaN : -Math.abs(removedMs - Math.min(timeMs, stage.endMs)),
    ),
  );

  return all.map((mishap) => {
    if (mishap.cause !== 'executor-lost' && mishap.cause !== 'fetch') return mishap;
    const lost = mishap.cause === 'fetch' ? lossBefore(mishap.stage, mishap.timeMs) : executorOf(mishap);
    if (!lost) return mishap;
    const earlier = outOfMemory.get(lost);
    if (earlier) return { ...mishap, lost, cause: earlier.cause, text: earlier.text };
    const text = lost.removeReason ?? mishap.text;
    return { ...mishap, lost, cause: isMemory(causeIn(text)) ? causeIn(text) : 'executor-lost', text };
  });
}

const MOST_QUOTED = 240;

/** The line of a stack trace that says what went wrong: the deepest cause, or a Python traceback's last line. */
export function gistOf(text: string): string {
  const lines = text.split('\n').map((line) => line.trimEnd());
  const start = lines.findIndex((line) => line.includes('Traceback (most recent call last)'));
  const python = start < 0 ? undefined : lines.slice(start + 1).find((line) => /^[\w.]+(:|$)/.test(line));
  const deepest = lines.findLast((line) => line.startsWith('Caused by: '))?.slice('Caused by: '.length);
  const gist = (python ?? deepest ?? lines[0] ?? '')
    .replace(/^Job aborted due to stage failure: /, '')
    .trim();
  return gist.length > MOST_QUOTED ? `${gist.slice(0, MOST_QUOTED)}…` : gist.replace(/[.:]$/, '');
}
