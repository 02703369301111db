import { mean, sum } from '../../../model/base/statistics';
import { formatCount, formatDuration, formatList, formatRate, formatShare } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Metric } from '../../../model/nodes/node-series';
import {
  coresOf,
  offCpuShare,
  stagesDuring,
  withinCores,
  type Activity,
  type Worker,
} from '../../facts/activity';
import { at, longestEpisode, stepsWhere } from '../../facts/grid';
import { allSteps, lasting, meanOver, type Spell } from '../../facts/nodes/spells';
import { totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { relief } from '../../replay/changes';
import { MODELLED } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import { advice, byCause, fact, hostsOf, type Draft, type Rule, type Some } from '../rule';

interface DiskSpell extends Spell {
  cause: 'own-io' | 'other-io';
}

const traffic = (worker: Worker, step: number): number =>
  sum([at(worker.metric('diskReadBytesPerSec'), step), at(worker.metric('diskWriteBytesPerSec'), step)]);

/** The share of the tasks' time that was off the CPU, as far as idle cores were waiting for a disk. */
function waitShare(worker: Worker, step: number): number {
  const waitingCores = at(worker.metric('cpuIowait'), step) * coresOf(worker);
  return Math.min(offCpuShare(worker, step), waitingCores / withinCores(worker, at(worker.running, step)));
}

function findSpell(activity: Activity, worker: Worker, thresholds: Thresholds): DiskSpell[] {
  const isFull = (step: number): boolean =>
    at(worker.running, step) >= 0.5 &&
    at(worker.metric('diskQueueDepth'), step) >= thresholds['disk-saturation.queueDepth'] &&
    at(worker.metric('diskLatencyMs'), step) >= thresholds['disk-saturation.latencyMs'] &&
    waitShare(worker, step) >= thresholds['disk-saturation.waitShare'];
  const steps = lasting(activity, stepsWhere(activity, isFull), thresholds);
  if (steps.length === 0) return [];
  const stages = stagesDuring(activity, steps);
  // The page cache writes data out later, and a running task reports it later, so this is not matched by the step.
  const ownBytes =
    sum(worker.scratchBytesPerSec) +
    sum(steps.map((step) => at(worker.remoteShuffleBytesPerSec, step) + at(worker.storageBytesPerSec, step)));
  if (ownBytes >= thresholds['disk-saturation.ownShare'] * sum(steps.map((step) => traffic(worker, step))))
    return [{ worker, steps, cause: 'own-io' }];
  return stages.some(({ done }) => done.length > 0) ? [{ worker, steps, cause: 'other-io' }] : [];
}

function fixFor(cause: DiskSpell['cause'], stages: StageActivity[]): Fix {
  if (cause === 'other-io') {
    return advice(
      "Find what else uses the disk while the job runs, and move or throttle it, or give Spark's local directories a disk of their own. If it is the job's own code writing files, batch those writes.",
      'The other work takes longer.',
      { commands: ['pidstat -d 1 5'] },
    );
  }
  const spills = stages.some((stage) => totalOf(stage, 'diskSpilledBytes') > 0);
  return advice(
    `${spills ? 'Spill less, with more partitions. ' : ''}Spread Spark's local directories over more disks (SPARK_LOCAL_DIRS, or yarn.nodemanager.local-dirs on YARN), use faster ones, or shuffle less.`,
    'Several directories on one disk gain nothing.',
  );
}

function toDraft(activity: Activity, spells: Some<DiskSpell>): Draft {
  const [{ cause }] = spells;
  const steps = allSteps(spells);
  const stages = stagesDuring(activity, steps);
  const hosts = hostsOf(spells);
  const level = (name: Metric): number =>
    meanOver(spells, ({ worker }, step) => at(worker.metric(name), step));
  const rate = meanOver(spells, ({ worker }, step) => traffic(worker, step));
  const waited = mean(spells.flatMap(({ worker, steps: own }) => own.map((step) => waitShare(worker, step))));
  return {
    cause,
    title: `${cause === 'own-io' ? "The job's shuffle, spill and files fill" : 'Traffic that Spark does not account for fills'} the disk on ${formatList(hosts)} while tasks wait`,
    stages,
    hosts,
    evidence: {
      summary:
        `For ${formatDuration(steps.size * activity.stepMs)} the busiest disk had ${formatCount(level('diskQueueDepth'))} requests queued, each taking ` +
        `${formatDuration(level('diskLatencyMs'))}, at ${formatRate(rate)}. Tasks were off the CPU in I/O wait for ${formatShare(waited)} of that time.`,
      facts: [
        ...fact('Requests queued', level('diskQueueDepth'), 'count'),
        ...fact('Latency', level('diskLatencyMs'), 'ms'),
        ...fact('Disk traffic', rate, 'bytesPerSec'),
        ...fact('Task time in I/O wait', waited, 'share'),
      ],
      ...longestEpisode(activity, steps),
    },
    remedy: {
      stages,
      blamedMs: relief(
        activity,
        spells.map(({ worker }) => worker),
        (worker, step) => (steps.has(step) ? waitShare(worker, step) : 0),
      ),
      confidence: MODELLED,
    },
    fix: fixFor(cause, stages),
    mends: cause === 'other-io' ? 'os' : undefined,
  };
}

export const diskSaturation: Rule = {
  name: 'disk-saturation',
  mends: 'hardware',
  needsAgent: true,
  check(activity, thresholds) {
    const spells = activity.workers.flatMap((worker) =>
      worker.node ? findSpell(activity, worker, thresholds) : [],
    );
    return byCause(spells, (group) => toDraft(activity, group));
  },
};
