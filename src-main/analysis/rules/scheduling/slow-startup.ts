import { maximum, mean, quantile, sum } from '../../../model/base/statistics';
import { cell } from '../../../model/base/table';
import { counted, formatBytes, formatDuration, formatRate, formatShare } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import { networkCapacityBytesPerSec, type Metric } from '../../../model/nodes/node-series';
import type { Run } from '../../../model/run/run';
import { clusterManager, flagSetting } from '../../../model/run/spark-settings';
import { taskStatus } from '../../../model/run/task';
import { stepsBetween, type Activity, type Watched, type Worker } from '../../facts/activity';
import { at } from '../../facts/grid';
import { allSteps, meanOver } from '../../facts/nodes/spells';
import type { Arrival } from '../../facts/tasks/arrivals';
import { amountOf, warmDeserializeMs, type StageActivity } from '../../facts/tasks/stage-activity';
import { crowdedShare } from '../../replay/changes';
import { MEASURED, MODELLED } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import { advice, fact, hostsOf, type Draft, type Rule } from '../rule';

/** What a cold JVM takes to set up its first task with nothing large to fetch. */
const ORDINARY_START_MS = 1000;

interface Start {
  arrival: Arrival;
  worker: Worker;
  stage: StageActivity;
  fromMs: number;
  waitMs: number;
  steps: number[];
  /** Its first task has yet to be launched, or to say how long it waited. */
  isOpen: boolean;
}

function startOf(activity: Activity, arrival: Arrival, thresholds: Thresholds): Start[] {
  const { run, workers, stages } = activity;
  const { executor, registeredMs, firstRows, unready } = arrival;
  const worker = workers.find(({ executors }) => executors.includes(executor));
  const [first] = firstRows;
  const waiting =
    first === undefined && executor.removedMs === undefined && at(activity.queued, activity.length - 1) > 0;
  const stage = waiting ? stages.find((one) => one.stage.status === 'running') : arrival.firstStage;
  if (!worker || !stage) return [];
  const launchMs =
    first === undefined ? Math.max(registeredMs, stage.stage.startMs) : cell(run.tasks, 'launchMs', first);
  const fromMs = unready?.fromMs ?? launchMs;
  const isSilent = (row: number): boolean =>
    taskStatus(run.tasks, row) === 'running' && !amountOf(run.tasks, row, 'runMs');
  const isOpen =
    first === undefined ||
    (isSilent(first) && launchMs - fromMs < 1000 * thresholds['slow-startup.waitSeconds']);
  const setUpMs =
    first === undefined ? 0 : amountOf(run.tasks, first, 'deserializeMs') - (warmDeserializeMs(stage) || 0);
  const toMs = isOpen ? run.observedMs : launchMs + Math.max(0, setUpMs);
  const steps = stepsBetween(activity, fromMs, toMs);
  // Executors that share a core are slow at everything, which is not this rule's to report.
  const crowded = mean(steps.map((step) => crowdedShare(worker, step, thresholds))) || 0;
  return [{ arrival, worker, stage, fromMs, waitMs: (toMs - fromMs) * (1 - crowded), steps, isOpen }];
}

const levelOf = (machine: Watched | undefined, name: Metric, steps: Iterable<number>): number =>
  mean(Array.from(steps, (step) => machine?.metric(name)[step] ?? NaN));

function medianWaitMs(starts: Start[]): number {
  const waits = starts.map(({ waitMs }) => waitMs);
  return quantile(waits, 0.5);
}

function isDownloading({ worker, steps }: Start, thresholds: Thresholds): boolean {
  const received = levelOf(worker, 'rxBytesPerSec', steps);
  return (
    received >= 1e6 * thresholds['slow-startup.leastMBPerSec'] &&
    received >= thresholds['slow-startup.inboundRatio'] * levelOf(worker, 'txBytesPerSec', steps)
  );
}

function fixFor({ settings }: Run, starts: Start[], downloads: boolean): Fix {
  const perHost = starts.length / hostsOf(starts).length;
  const cacheIsOff = flagSetting(settings, 'spark.files.useFetchCache') === false;
  const steps = [
    cacheIsOff && 'Turn the fetch cache back on, so that a host downloads once.',
    perHost > 1 &&
      clusterManager(settings) === 'standalone' &&
      'Have the executors of a host share their local directories, which that cache needs.',
    'Put large jars and files on every node and name them with local:, or make them smaller: leave out Spark, Hadoop and whatever else the cluster provides.',
    perHost > 1 && 'Fewer, larger executors also fetch fewer copies.',
    !downloads &&
      "If they are small, look in an executor's log at what it does before its first task, such as starting a plugin.",
  ];
  return advice(
    steps.filter(Boolean).join(' '),
    'A file named with local: must be kept the same on every node.',
    {
      conf: cacheIsOff ? { 'spark.files.useFetchCache': 'true' } : {},
    },
  );
}

function describeTraffic(activity: Activity, starts: Start[]): Pick<Draft['evidence'], 'summary' | 'facts'> {
  const received = meanOver(starts, ({ worker }, step) => at(worker.metric('rxBytesPerSec'), step));
  const { driver } = activity;
  const sent = levelOf(driver, 'txBytesPerSec', allSteps(starts));
  const capacity = (driver?.node && networkCapacityBytesPerSec(driver.node.inventory)) ?? NaN;
  const link = Number.isNaN(capacity) ? '' : `, ${formatShare(sent / capacity)} of its link`;
  const bytes = (received * medianWaitMs(starts)) / 1000;
  return {
    summary:
      `Meanwhile each node received ${formatRate(received)}, about ${formatBytes(bytes)}, and sent next to nothing. ` +
      (Number.isNaN(sent)
        ? "An agent on the driver's host would show whether its link was the limit."
        : `The driver's host sent ${formatRate(sent)}${link}.`),
    facts: [
      ...fact('Received by a node', received, 'bytesPerSec'),
      ...fact("Sent by the driver's host", sent, 'bytesPerSec'),
    ],
  };
}

function toDraft(activity: Activity, starts: Start[], thresholds: Thresholds): Draft {
  const downloads = starts.filter((start) => isDownloading(start, thresholds)).length >= starts.length / 2;
  const waitMs = medianWaitMs(starts);
  const stages = [...new Set(starts.map(({ stage }) => stage))];
  const unseen = starts.every(({ worker }) => worker.node)
    ? 'Their nodes received little meanwhile, so it was not a download.'
    : 'Fetching jars and files is the usual reason; agents would show whether it was.';
  const traffic = downloads ? describeTraffic(activity, starts) : { summary: unseen, facts: [] };
  const firstRows = new Set(starts.flatMap(({ arrival }) => arrival.firstRows));
  const { tasks } = activity.run;
  const confidence = downloads ? MEASURED : MODELLED;
  const fromMs = -maximum(starts.map((start) => -start.fromMs));
  return {
    cause: downloads ? 'downloads' : 'first-tasks',
    title: `Executors spend ${formatDuration(waitMs)} ${downloads ? 'downloading' : 'getting ready'} before their first task`,
    stages,
    hosts: hostsOf(starts),
    evidence: {
      summary: `${counted(starts.length, 'executor')} had a stage waiting, but took a median of ${formatDuration(waitMs)} to begin work on it. ${traffic.summary}`,
      facts: [
        ...fact('Wait before the first task', waitMs, 'ms'),
        ...fact('Executors', starts.length, 'count'),
        ...traffic.facts,
      ],
      fromMs,
      toMs: maximum(
        starts.map((start) => (start.fromMs < fromMs + waitMs ? start.fromMs + start.waitMs : NaN)),
      ),
    },
    remedy: starts.some(({ isOpen }) => isOpen)
      ? { stages: [], driverMs: waitMs - ORDINARY_START_MS, confidence }
      : {
          stages,
          slots: activity.capacities.registered,
          blamedMs: (row, stage) =>
            firstRows.has(row)
              ? Math.max(
                  0,
                  amountOf(tasks, row, 'deserializeMs') - sum([ORDINARY_START_MS, warmDeserializeMs(stage)]),
                )
              : 0,
          confidence,
        },
    fix: fixFor(activity.run, starts, downloads),
  };
}

export const slowStartup: Rule = {
  name: 'slow-startup',
  mends: 'cluster',
  check(activity, thresholds) {
    if (clusterManager(activity.run.settings) === 'local') return [];
    const starts = activity.arrivals.flatMap((arrival) => startOf(activity, arrival, thresholds));
    const sentByDriver = (start: Start): boolean =>
      levelOf(activity.driver, 'txBytesPerSec', start.steps) >=
      levelOf(start.worker, 'rxBytesPerSec', start.steps) / 2;
    // A running task that receives may just be reading its input, unless the data comes from the driver.
    const isSure = (start: Start): boolean =>
      !start.isOpen ||
      (isDownloading(start, thresholds) && (start.arrival.firstRows.length === 0 || sentByDriver(start)));
    const slow = starts.filter(
      (start) => start.waitMs >= 1000 * thresholds['slow-startup.waitSeconds'] && isSure(start),
    );
    return slow.length > starts.length / 2 ? [toDraft(activity, slow, thresholds)] : [];
  },
};
