import { cell } from '../../../model/base/table';
import { counted, formatDuration, formatList, formatShare } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Run } from '../../../model/run/run';
import { timeSettingMs } from '../../../model/run/spark-settings';
import { LOCALITIES } from '../../../model/run/task';
import type { Activity } from '../../facts/activity';
import { onceFor } from '../../facts/once';
import { imbalanceOf, type Imbalance } from '../../facts/tasks/imbalance';
import type { StageActivity } from '../../facts/tasks/stage-activity';
import { crowdedShare, relief } from '../../replay/changes';
import { MODELLED } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  byCause,
  fact,
  hostsOfRows,
  idOf,
  isSome,
  nameStages,
  NODE_RULES,
  unexplained,
  worstOf,
  type Draft,
  type Found,
  type Rule,
  type Some,
} from '../rule';

/** The reasons that have a rule of their own, by the id of its finding. */
const BORROWED: Record<string, [cause: string, headline: string] | undefined> = {
  'data-skew:skew': ['skew', 'Skewed data'],
  'late-executors:first-took-all': ['late-executors', 'Executors that registered late'],
  'late-executors:slow-to-arrive': ['slow-executor-start', 'Executors that were slow to arrive'],
  'low-parallelism:too-few-tasks': ['too-few-tasks', 'Too few tasks'],
  'straggler:unexplained': ['slow-tasks', 'A few slow tasks'],
};

const localityWaitMs = ({ settings }: Run): number => timeSettingMs(settings, 'spark.locality.wait') ?? 3000;

/** The symptom, to which a reason is added. */
function describe(
  cases: Some<Imbalance>,
  headline: string,
  reason: (worst: Imbalance) => Pick<Draft['evidence'], 'summary' | 'facts'>,
): Pick<Draft, 'title' | 'hosts' | 'evidence'> {
  const worst = worstOf(cases, ({ lastedMs }) => lastedMs);
  const { stage, busy, idle, busyCpu, idleCpu, lastedMs, episode } = worst;
  const { summary, facts } = reason(worst);
  const measured = Number.isNaN(busyCpu + idleCpu)
    ? "This is from Spark's task records; an agent on each host would confirm the CPU."
    : `CPU was ${formatShare(busyCpu)} against ${formatShare(idleCpu)}.`;
  return {
    title: `${headline} left ${formatList(idle)} idle in ${nameStages(cases.map((one) => one.stage))}`,
    hosts: [...new Set(cases.flatMap((one) => [...one.busy, ...one.idle]))],
    evidence: {
      summary: `For ${formatDuration(lastedMs)} of stage ${stage.stage.id}, ${formatList(busy)} ran tasks while ${formatList(idle)} had none. ${measured} ${summary}`,
      facts: [
        ...fact('CPU on the busy nodes', busyCpu, 'share'),
        ...fact('CPU on the idle nodes', idleCpu, 'share'),
        ...facts,
      ],
      ...episode,
    },
  };
}

/** Where agents measured the idle nodes, the reason's own finding is reported as this one, with both kinds of evidence. */
function borrow(activity: Activity, found: Found, thresholds: Thresholds): Draft[] {
  const [cause, headline] = BORROWED[idOf(found)] ?? [];
  if (cause === undefined || headline === undefined) return [];
  const measured = found.stages
    .flatMap((stage) => imbalanceOf(stage, activity, thresholds) ?? [])
    .filter(({ busyCpu, idleCpu }) => !Number.isNaN(busyCpu + idleCpu));
  if (!isSome(measured)) return [];
  return [{ ...found, ...describe(measured, headline, () => found.evidence), cause, replaces: found }];
}

interface Misplacement extends Imbalance {
  cause: 'locality-wait' | 'uneven-placement';
}

const misplacementOf = onceFor(
  (stage: StageActivity, activity: Activity, thresholds: Thresholds): Misplacement[] => {
    const imbalance = imbalanceOf(stage, activity, thresholds);
    // An executor that fails tasks is passed over too.
    if (!imbalance || stage.stage.failedTasks > 0) return [];
    const { rows, tasks } = stage;
    const { busy, idle, passedOverShare } = imbalance;
    if (passedOverShare >= 0.5) {
      const local = rows.filter((row) => cell(tasks, 'locality', row) <= LOCALITIES.indexOf('NODE_LOCAL'));
      const waited =
        localityWaitMs(activity.run) > 0 &&
        local.length >= thresholds['cpu-imbalance.localShare'] * rows.length;
      return waited ? [{ ...imbalance, cause: 'locality-wait' }] : [];
    }
    const used = hostsOfRows(activity, rows);
    // A node that came after the stage began was not passed over: that is late-executors' to price.
    const cameLate = activity.workers.some(
      ({ host, executors }) =>
        idle.includes(host) && executors.every(({ addedMs = 0 }) => addedMs > stage.stage.startMs),
    );
    const isUneven =
      !cameLate &&
      !idle.some((host) => used.includes(host)) &&
      rows.length >= Math.max(2 * busy.length, busy.length + idle.length);
    return isUneven ? [{ ...imbalance, cause: 'uneven-placement' }] : [];
  },
);

function spreadOut(run: Run): Fix {
  const waits = localityWaitMs(run) !== 0;
  const spreadData = 'repartition() before caching so that the data lies on every node';
  return advice(
    waits
      ? `Let tasks take the first free slot, or ${spreadData}.`
      : `Use fewer slots a node, or ${spreadData}.`,
    'Tasks that move read their data over the network, which is slower if the links are already busy.',
    { conf: waits ? { 'spark.locality.wait': '0s' } : {} },
  );
}

function toDraft(activity: Activity, cases: Some<Misplacement>, thresholds: Thresholds): Draft {
  const [{ cause }] = cases;
  const stages = cases.map(({ stage }) => stage);
  const described =
    cause === 'locality-wait'
      ? describe(cases, 'Waiting for data locality', ({ mostQueued }) => ({
          summary: `Up to ${counted(mostQueued, 'task')} queued for a slot beside their data instead of taking a free one; spark.locality.wait is ${formatDuration(localityWaitMs(activity.run))}.`,
          facts: fact('Most tasks queued', mostQueued, 'count'),
        }))
      : describe(cases, 'Uneven task placement', ({ stage }) => ({
          summary: `The busy nodes took all ${counted(stage.rows.length, 'task')}, though the others had free slots from the start.`,
          facts: fact('Tasks on the busy nodes', stage.rows.length, 'count'),
        }));
  return {
    cause,
    stages,
    ...described,
    remedy: {
      stages,
      blamedMs: relief(activity, activity.workers, (worker, step) => crowdedShare(worker, step, thresholds)),
      slots: activity.capacities.registered,
      againstMeasured: stages,
      confidence: MODELLED,
    },
    fix: spreadOut(activity.run),
  };
}

export const cpuImbalance: Rule = {
  name: 'cpu-imbalance',
  mends: 'code',
  check(activity, thresholds, earlier) {
    const misplaced = unexplained(
      activity.stages,
      earlier,
      ...NODE_RULES,
      'failures',
      'late-executors',
      'slow-startup',
      'low-parallelism',
    ).flatMap((stage) => misplacementOf(stage, activity, thresholds));
    return [
      ...earlier.flatMap((found) => borrow(activity, found, thresholds)),
      ...byCause(misplaced, (group) => toDraft(activity, group, thresholds)),
    ];
  },
};
