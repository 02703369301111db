import { groupBy, highestBy, sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { formatCount, formatDuration, formatList, formatShare } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import {
  busyCores,
  coresOf,
  stagesDuring,
  withinCores,
  type Activity,
  type Worker,
} from '../../facts/activity';
import { at, longestEpisode, stepsWhere } from '../../facts/grid';
import { belongsTo, coresTakenBy, processesOn, processMean } from '../../facts/nodes/processes';
import { allSteps, lasting, meanOver, type Spell } from '../../facts/nodes/spells';
import { hostSpeedsOf, type HostSpeed } from '../../facts/tasks/host-speeds';
import { medianTaskMs, stageMs, totalOf } from '../../facts/tasks/stage-activity';
import { relief } from '../../replay/changes';
import { MEASURED, MODELLED } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  byCause,
  fact,
  hostsOf,
  isSome,
  nameStages,
  NODE_RULES,
  spanOf,
  worstOf,
  type Draft,
  type Rule,
  type Some,
} from '../rule';

const MOST_PIDS = 8;

interface Theft extends Spell {
  cause: 'busy-neighbour' | 'steal' | 'throttled';
  /** The share of the tasks' time that it cost in a step. */
  lostShare: (step: number) => number;
}

function findTheft(activity: Activity, worker: Worker, thresholds: Thresholds): Theft[] {
  const others = coresTakenBy(
    activity,
    processesOn(worker).filter((process) => !belongsTo(activity.run, process)),
  );
  const level = (name: 'cpuBusy' | 'cpuSteal' | 'cpuThrottled', step: number): number =>
    at(worker.metric(name), step);
  const ways: [Theft['cause'], Theft['lostShare']][] = [
    [
      'busy-neighbour',
      (step) =>
        level('cpuBusy', step) >= thresholds['cpu.fullShare']
          ? 1 - (coresOf(worker) - at(others, step)) / withinCores(worker, at(worker.running, step))
          : 0,
    ],
    ['steal', (step) => level('cpuSteal', step) / level('cpuBusy', step)],
    [
      'throttled',
      (step) => level('cpuThrottled', step) * (1 - busyCores(worker, step) / at(worker.running, step)),
    ],
  ];
  for (const [cause, lostShare] of ways) {
    const isCostly = (step: number): boolean =>
      at(worker.running, step) >= 0.5 && lostShare(step) >= thresholds['slow-node.lostShare'];
    const steps = lasting(activity, stepsWhere(activity, isCostly), thresholds);
    const leastMs = cause === 'steal' ? 1000 * thresholds['slow-node.stealSeconds'] : 1;
    if (steps.length * activity.stepMs >= leastMs) return [{ worker, steps, cause, lostShare }];
  }
  return [];
}

function explain(
  activity: Activity,
  { cause, worker, steps }: Theft,
): { subject: string; reason: string; fix: Fix } {
  const level = (name: 'cpuSteal' | 'cpuThrottled'): string =>
    formatShare(meanOver([{ steps }], (_spell, step) => at(worker.metric(name), step)));
  if (cause === 'steal') {
    return {
      subject: 'The hypervisor',
      reason: `${level('cpuSteal')} of the CPU of ${worker.host} was steal time`,
      fix: advice(
        'Replace the virtual machine, or use a type with dedicated cores. A burstable one may have run out of credit.',
        'Dedicated cores cost more.',
      ),
    };
  }
  if (cause === 'throttled') {
    return {
      subject: 'A CPU quota',
      reason: `The container on ${worker.host} ran out of its ${formatCount(coresOf(worker))} cores in ${level('cpuThrottled')} of its scheduling periods`,
      fix: advice(
        "Raise the container's CPU limit to the executor's cores or more (spark.kubernetes.executor.limit.cores on Kubernetes), or remove it.",
        'Other containers on the node get less.',
      ),
    };
  }
  const others = processesOn(worker)
    .filter((process) => !belongsTo(activity.run, process))
    .map((process) => ({ ...process, cores: processMean(activity, process, 'cpuCores', steps) }));
  const coresOfGroup = (group: typeof others): number => sum(group.map(({ cores }) => cores));
  const group = highestBy(groupBy(others, ({ name, appId }) => appId ?? name).values(), coresOfGroup) ?? [];
  const pids = group
    .filter(({ cores }) => cores > 0)
    .sort((a, b) => b.cores - a.cores)
    .map(({ pid }) => pid);
  const { name = '', appId } = group[0] ?? {};
  return {
    subject: appId === undefined ? `Another process (${name})` : 'Another application',
    reason: `${appId ?? name} (pid ${formatList(pids)}) used ${formatShare(coresOfGroup(group) / coresOf(worker))} of the CPU of ${worker.host}, and none was free`,
    fix: advice('Stop or move it while Spark runs, or lower its priority.', 'It runs slower.', {
      commands: [`sudo renice -n 19 -p ${pids.slice(0, MOST_PIDS).join(' ')}`],
    }),
  };
}

function theftDraft(activity: Activity, thefts: Some<Theft>): Draft {
  const worst = worstOf(thefts, ({ steps, lostShare }) => sum(steps.map(lostShare)));
  const { subject, reason, fix } = explain(activity, worst);
  const steps = allSteps(thefts);
  const stages = stagesDuring(activity, steps);
  const hosts = hostsOf(thefts);
  const lost = meanOver([worst], ({ lostShare }, step) => lostShare(step));
  const theftOn = new Map(thefts.map((theft) => [theft.worker, theft]));
  return {
    cause: worst.cause,
    mends: worst.cause === 'steal' ? 'hardware' : worst.cause === 'throttled' ? 'cluster' : 'os',
    title: `${subject} takes CPU from the tasks on ${formatList(hosts)}`,
    stages,
    hosts,
    evidence: {
      summary: `${reason}. For ${formatDuration(worst.steps.length * activity.stepMs)} that cost its tasks ${formatShare(lost)} of their time.`,
      facts: [
        ...fact('Task time lost', lost, 'share'),
        ...fact('Time affected', steps.size * activity.stepMs, 'ms'),
      ],
      ...longestEpisode(activity, steps),
    },
    remedy: {
      stages,
      blamedMs: relief(activity, theftOn.keys(), (worker, step) => theftOn.get(worker)?.lostShare(step) ?? 0),
      confidence: worst.cause === 'throttled' ? MODELLED : MEASURED,
    },
    fix,
  };
}

/** Hosts that were slower in most of the work on which they can be compared. */
function findSlowerHosts(activity: Activity, thresholds: Thresholds): HostSpeed[] {
  const comparable = activity.stages.filter(
    (stage) =>
      stageMs(stage) >= 1000 * thresholds['sustain.seconds'] &&
      medianTaskMs(stage) >= thresholds['tiny-tasks.taskMs'],
  );
  const speeds = comparable.flatMap((stage) => hostSpeedsOf(stage, activity, thresholds));
  const weight = (group: HostSpeed[]): number => sum(group.map(({ stage }) => totalOf(stage, 'runMs')));
  return [...groupBy(speeds, ({ host }) => host).values()].flatMap((all) => {
    const slower = all.filter(({ timesSlower }) => timesSlower >= thresholds['slow-node.ratio']);
    return weight(slower) > weight(all) / 2 ? slower : [];
  });
}

function slowerDraft(activity: Activity, speeds: Some<HostSpeed>): Draft {
  const { host, stage, timesSlower } = worstOf(speeds, (one) => one.timesSlower * stageMs(one.stage));
  const byStage = groupBy(speeds, (one) => one.stage);
  const stages = [...byStage.keys()];
  const hosts = [...new Set(speeds.map((one) => one.host))];
  const isWatched = activity.workers.some((worker) => worker.host === host && worker.node);
  const why = isWatched
    ? 'Its agent saw no competing process, steal or throttling, which leaves slower hardware or a slower way to its data.'
    : `An agent on ${host} would tell a busy neighbour from steal, throttling or slower hardware.`;
  return {
    cause: 'slower-host',
    title: `${formatList(hosts)} ${hosts.length > 1 ? 'are' : 'is'} slower than the other hosts for the same data in ${nameStages(stages)}`,
    stages,
    hosts,
    evidence: {
      summary: `In stage ${stage.stage.id}, the median task on ${host} took ${formatCount(timesSlower)} times as long as elsewhere. ${why}`,
      facts: fact('Times slower', timesSlower, 'count'),
      ...spanOf(stage),
    },
    remedy: {
      stages,
      blamedMs(row, one) {
        const speed = byStage.get(one)?.find((other) => other.host === activity.workerOf(row)?.host);
        return speed ? cell(one.tasks, 'runMs', row) * (1 - 1 / speed.timesSlower) : 0;
      },
      confidence: MODELLED,
    },
    fix: advice(
      `Compare ${formatList(hosts)} with the others: what else runs there, how many executors it holds, its CPU model and its disks. Until then, give it fewer slots or take it out.`,
      'Without it the cluster has fewer slots. The saving is for making it as fast as the rest.',
    ),
    mostSevere: 'warning',
  };
}

export const slowNode: Rule = {
  name: 'slow-node',
  mends: 'inspect',
  check(activity, thresholds, earlier) {
    const noisy = earlier.flatMap(({ rule, cause, hosts }) =>
      rule === 'sys-time' && cause === 'neighbour' ? hosts : [],
    );
    const thefts = activity.workers.flatMap((worker) =>
      worker.node && !noisy.includes(worker.host) ? findTheft(activity, worker, thresholds) : [],
    );
    const blamed = [
      ...hostsOf(thefts),
      ...earlier.flatMap(({ rule, hosts }) => (NODE_RULES.includes(rule) ? hosts : [])),
    ];
    const slower =
      activity.workers.length < 2
        ? []
        : findSlowerHosts(activity, thresholds).filter(({ host }) => !blamed.includes(host));
    return [
      ...byCause(thefts, (group) => theftDraft(activity, group)),
      ...(isSome(slower) ? [slowerDraft(activity, slower)] : []),
    ];
  },
};
