import { maximum, sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { counted, formatDuration, formatList, MIB } from '../../../model/base/units';
import type { Fix, Severity } from '../../../model/diagnosis/finding';
import { stageKey } from '../../../model/run/run';
import {
  clusterManager,
  executorHeapBytes,
  executorOverheadBytes,
  sizeSetting,
  usesDynamicAllocation,
} from '../../../model/run/spark-settings';
import { taskEndMs, taskStatus } from '../../../model/run/task';
import type { Activity } from '../../facts/activity';
import { onceFor } from '../../facts/once';
import { findMishaps, gistOf, type FailureCause, type Mishap } from '../../facts/tasks/failure-causes';
import { medianTaskMs, type StageActivity } from '../../facts/tasks/stage-activity';
import { neverFalling } from '../../facts/time/capacity';
import { MODELLED, type Remedy } from '../../replay/estimate';
import { largerHeap } from '../../sizing/executor-memory';
import { advice, byCause, fact, hostsOfRows, nameStages, type Draft, type Rule, type Some } from '../rule';

const HEADLINES: Record<FailureCause, string> = {
  heap: 'Running out of heap',
  container: 'Running out of memory outside the heap',
  'executor-lost': 'Losing an executor',
  fetch: 'Shuffle data that could not be fetched',
  'result-size': 'A result too large for the driver',
  'task-error': 'An error in a task',
};

function fixFor(activity: Activity, { cause, text }: Mishap, hosts: string[]): Fix {
  const { settings } = activity.run;
  const heapBytes = executorHeapBytes(settings);
  const costsMemory = 'Larger executors may no longer fit the nodes or the queue.';
  switch (cause) {
    case 'heap': {
      const { phrase, conf } = largerHeap(activity, 1.5 * heapBytes);
      return advice(
        `Give each task less to hold, with more partitions, or ${phrase}.`,
        `${costsMemory} One huge key or record stays as large.`,
        { conf },
      );
    }
    case 'container': {
      if (!['yarn', 'kubernetes'].includes(clusterManager(settings)))
        return advice(
          'Run fewer tasks at once, or leave more of the node free for buffers and Python workers.',
          'Fewer slots are slower.',
        );
      const conf = {
        'spark.executor.memoryOverhead': `${Math.ceil((2 * executorOverheadBytes(settings, heapBytes)) / MIB)}m`,
      };
      return advice(
        'Double the overhead, which holds direct buffers, native libraries and Python workers. A larger heap would not help.',
        costsMemory,
        { conf },
      );
    }
    case 'executor-lost': {
      const killed = /\b137\b/.test(text)
        ? " Exit code 137 is a SIGKILL: the kernel's OOM killer, or someone else."
        : '';
      return advice(
        `Read the end of that executor's log, and the kernel's on ${formatList(hosts) || 'its host'}.${killed} If nodes are pre-empted, an external shuffle service or decommissioning keeps their shuffle data.`,
        'None: this only looks.',
        { commands: ["sudo dmesg --ctime | grep -i -E 'killed process|out of memory'"] },
      );
    }
    case 'fetch': {
      const conf = {
        'spark.shuffle.io.maxRetries': String(2 * (Number(settings['spark.shuffle.io.maxRetries']) || 3)),
      };
      return advice(
        'No executor was lost, so look at the shuffle service, disks and pauses of the host that held the data. Meanwhile, retry for longer.',
        'A host that is really gone is noticed later.',
        { conf },
      );
    }
    case 'result-size': {
      const limitMiB = (sizeSetting(settings, 'spark.driver.maxResultSize', 1) ?? 1024 * MIB) / MIB;
      return advice(
        `Write the result to storage, or aggregate before collecting. Raising spark.driver.maxResultSize above ${limitMiB}m also needs a larger driver.`,
        'The code has to change.',
      );
    }
    case 'task-error':
      return advice(
        "Mend what the error names; Spark's UI has the full trace. If the same task succeeds when retried, look at the hosts on which it failed.",
        'None: this only looks.',
      );
  }
}

/** Tasks that ran only because their first result was lost. */
const redoneIn = onceFor((stage: StageActivity, { run }: Activity): Set<number> => {
  const { id, attempt } = stage.stage;
  if (run.stages.get(stageKey(id, attempt - 1))?.status === 'succeeded') return new Set(stage.rows);
  const seen = new Set<number>();
  const inOrder = [...stage.done].sort((a, b) => cell(run.tasks, 'taskId', a) - cell(run.tasks, 'taskId', b));
  return new Set(
    inOrder.filter((row) => seen.size === seen.add(cell(run.tasks, 'partitionIndex', row)).size),
  );
});

function withoutMishaps(activity: Activity, mishaps: Some<Mishap>, stages: StageActivity[]): Remedy {
  const { run, capacities, arrivals } = activity;
  const lossMs = Math.min(...new Set(mishaps.map(({ lost }) => lost?.removedMs ?? Infinity)));
  const replacing = new Set(
    arrivals.flatMap(({ registeredMs, firstRows }) => (registeredMs > lossMs ? firstRows : [])),
  );
  const keepsSlots = lossMs < Infinity && !usesDynamicAllocation(run.settings);

  return {
    stages: keepsSlots ? activity.stages.filter((one) => stages.includes(one) || one.endMs > lossMs) : stages,
    withoutRetries: true,
    blamedMs(row, stage) {
      const ms = taskEndMs(run.tasks, row, run.observedMs) - cell(run.tasks, 'launchMs', row);
      const isWasted =
        stages.includes(stage) &&
        (taskStatus(run.tasks, row) === 'failed' || redoneIn(stage, activity).has(row));
      if (isWasted) return ms;
      return keepsSlots && replacing.has(row) ? Math.max(0, ms - medianTaskMs(stage)) : 0;
    },
    slots: keepsSlots ? neverFalling(capacities.ready, lossMs - 1) : undefined,
    confidence: MODELLED,
  };
}

function toDraft(activity: Activity, mishaps: Some<Mishap>): Draft {
  const { run } = activity;
  const hit = new Set(mishaps.map(({ stage }) => stage));
  const fatal = [...hit].filter(({ stage }) => stage.failure?.startsWith('Job aborted'));
  const first = mishaps.find(({ stage }) => fatal.includes(stage)) ?? mishaps[0];
  const isCascade = first.lost !== undefined || first.cause === 'fetch';
  const stages = activity.stages.filter(
    (one) => hit.has(one) || (isCascade && one.stage.attempt > 0 && one.stage.startMs >= mishaps[0].timeMs),
  );
  const rows = mishaps.flatMap(({ row }) => row ?? []);
  const lost = [...new Set(mishaps.flatMap((one) => one.lost ?? []))];
  const lostHosts = activity.workers.filter(({ executors }) => executors.some((one) => lost.includes(one)));
  const hosts = lost.length > 0 ? lostHosts.map(({ host }) => host) : hostsOfRows(activity, rows);
  const redone = sum(
    stages.map((one) => Math.max(one.stage.resubmittedTasks ?? 0, redoneIn(one, activity).size)),
  );
  const wastedMs = sum(rows.map((row) => cell(run.tasks, 'durationMs', row)));

  // A program that went on to other jobs had expected the failure, or was being typed in.
  const lastEndMs = maximum(fatal.map(({ endMs }) => endMs));
  const wentOn = activity.stages.some(
    ({ stage }) => stage.status === 'succeeded' && stage.startMs > lastEndMs,
  );
  const isMemory = first.cause === 'heap' || first.cause === 'container';
  const leastSevere: Severity =
    fatal.length > 0 && !wentOn ? 'critical' : fatal.length > 0 || isMemory ? 'warning' : 'info';
  const what = first.lost
    ? `Executor ${first.lost.id} on ${first.lost.host} was lost`
    : `The first failure was in stage ${first.stage.stage.id}`;
  const consequences = [
    rows.length > 0 && `${counted(rows.length, 'task')} failed after ${formatDuration(wastedMs)} of work`,
    redone > 0 && `${counted(redone, 'finished task')} ${redone === 1 ? 'was' : 'were'} lost`,
    lost.length > 1 && `${counted(lost.length, 'executor')} went in all`,
  ].flatMap((part) => part || []);
  return {
    cause: first.cause,
    title:
      fatal.length > 0
        ? `${HEADLINES[first.cause]} failed ${counted(fatal.length, 'job')}, in ${nameStages(fatal)}`
        : `${HEADLINES[first.cause]} forced retries in ${nameStages(stages)}`,
    stages,
    hosts,
    evidence: {
      summary: `${what}: "${gistOf(first.text) || 'no reason given'}".${consequences.length > 0 ? ` ${formatList(consequences)}.` : ''}${fatal.length > 0 && wentOn ? ' The application went on to other jobs.' : ''}`,
      facts: [
        ...fact('Failed tasks', rows.length, 'count'),
        ...fact('Finished tasks lost', redone || NaN, 'count'),
        ...fact('Executors lost', lost.length || NaN, 'count'),
        ...fact('Failed jobs', fatal.length || NaN, 'count'),
      ],
      fromMs: first.row === undefined ? first.stage.stage.startMs : cell(run.tasks, 'launchMs', first.row),
      toMs: Math.max(first.timeMs, first.stage.endMs),
    },
    remedy: fatal.length > 0 ? undefined : withoutMishaps(activity, mishaps, stages),
    fix: fixFor(activity, first, hosts),
    leastSevere,
    needsMemory: isMemory,
    mends: isMemory || first.cause === 'result-size' ? 'code' : undefined,
    onlyEases: first.cause === 'fetch',
  };
}

export const failures: Rule = {
  name: 'failures',
  mends: 'inspect',
  check: (activity) => byCause(findMishaps(activity), (mishaps) => toDraft(activity, mishaps)),
};
