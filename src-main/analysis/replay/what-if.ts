import { formatShare } from '../../model/base/units';
import type { WhatIf, WhatIfAnswer } from '../../model/diagnosis/what-if';
import { durationMs } from '../../model/run/run';
import { clusterManager } from '../../model/run/spark-settings';
import type { Activity } from '../facts/activity';
import { slowTasksOf } from '../facts/tasks/slow-tasks';
import { totalOf } from '../facts/tasks/stage-activity';
import { scaled } from '../facts/time/capacity';
import type { Thresholds } from '../thresholds';
import { estimateOf, isReliable, MEASURED } from './estimate';
import { linkWaitMs } from './link-waits';
import { replay, type Change } from './replay';
import { withoutSkew } from './without-skew';

export const FASTER_LINK = 10;

export function usualQuestions({ capacities, run, bursts }: Activity): WhatIf[] {
  const { peakExecutors } = capacities;
  if (bursts.length === 0 || peakExecutors === 0) return [];
  if (clusterManager(run.settings) === 'local') return [{ noSkew: true }];
  const fewer = peakExecutors > 1 ? [{ executors: Math.floor(peakExecutors / 2) }] : [];
  return [...fewer, { executors: 2 * peakExecutors }, { linkFactor: FASTER_LINK }, { noSkew: true }];
}

function changeFor(
  activity: Activity,
  { executors, linkFactor, noSkew }: WhatIf,
  thresholds: Thresholds,
): Change {
  const { run, capacities, workers } = activity;
  const usesLinks = linkFactor !== undefined;
  const isWatched = workers.some(({ node }) => node);
  const waitMs = usesLinks ? linkWaitMs(activity, thresholds) : undefined;
  return {
    stages: activity.stages.filter(
      (stage) =>
        executors !== undefined ||
        (usesLinks && (isWatched || totalOf(stage, 'fetchWaitMs') > 0)) ||
        (noSkew && slowTasksOf(stage, run, thresholds).some(({ surplus }) => surplus)),
    ),
    blamedMs: waitMs && ((row) => waitMs(row) * (1 - 1 / (linkFactor ?? 1))),
    repartition: noSkew ? withoutSkew(run, thresholds) : undefined,
    slots:
      executors === undefined ? undefined : scaled(capacities.ready, executors / capacities.peakExecutors),
  };
}

function assumptions({ workers }: Activity, { executors, linkFactor, noSkew }: WhatIf): string {
  const network = workers.every(({ node }) => node)
    ? 'Fetch wait shrinks, and so does time off the CPU while a link was full.'
    : 'Only fetch wait shrinks: without agents, other waits for the network cannot be seen.';
  return [
    executors !== undefined &&
      'Each task takes as long as it did, so an added executor needs cores, disk and network of its own.',
    linkFactor !== undefined && network,
    noSkew && 'Slow tasks that had more data are cut to the size of the median task.',
  ]
    .filter(Boolean)
    .join(' ');
}

export function answerWhatIf(activity: Activity, question: WhatIf, thresholds: Thresholds): WhatIfAnswer {
  const { peakExecutors } = activity.capacities;
  if (activity.bursts.length === 0 || peakExecutors === 0)
    return { question, duration: null, note: 'No stage has run, so there is nothing to replay.' };
  const name = `${JSON.stringify(question)} from ${peakExecutors}`;
  const outcome = replay(activity, changeFor(activity, question, thresholds), name);
  if (!isReliable(outcome, thresholds)) {
    const note = `The replay of the stages concerned is ${formatShare(outcome.error)} off their real time, which is too poor for an answer.`;
    return { question, duration: null, note };
  }
  const saved = estimateOf(outcome, MEASURED);
  const runMs = durationMs(activity.run);
  return {
    question,
    duration: {
      lowMs: runMs - saved.highMs,
      expectedMs: runMs - saved.expectedMs,
      highMs: runMs - saved.lowMs,
    },
    note: assumptions(activity, question),
  };
}
