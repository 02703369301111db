import { savingFor } from '../analysis/compare/finding-changes';
import { costOfRun, isWhole } from '../analysis/compare/judge';
import { COUNT_KEYS } from '../analysis/planner/fixes/demand';
import { counted } from '../model/base/units';
import { expectedSavingMs } from '../model/diagnosis/finding';
import type { PlannedChange } from '../model/diagnosis/fix-plan';
import { usesDynamicAllocation } from '../model/run/spark-settings';
import { formatCost } from '../model/tuning/comparison';
import { bestTrial, type Change, type Experiment } from '../model/tuning/experiment';
import type { RunProfile } from '../model/tuning/run-profile';

/** Fewer executors make a job slower, which a smaller gain is not worth. */
const LEAST_SHRINKING_GAIN = 0.1;

export type Proposal = { change: Change } | { change?: undefined; whyNot: string };

/** A plan prices only time. Half the executors may hold fewer core-hours, if they take less than twice as long. */
function fewerExecutors({ whatIf, cluster, settings, resources, durationMs }: RunProfile): Change[] {
  const { question, duration } =
    whatIf.find(({ question }) => (question.executors ?? Infinity) < cluster.executors) ?? {};
  if (!question?.executors || !duration) return [];
  const share = question.executors / cluster.executors;
  // Cores are held from about when they were before, until the later end.
  const saved = (ms: number): number =>
    Math.round(resources.coreMs - share * (resources.coreMs + (ms - durationMs) * cluster.slots));
  const predicted = {
    lowMs: saved(duration.highMs),
    expectedMs: saved(duration.expectedMs),
    highMs: saved(duration.lowMs),
  };
  if (predicted.expectedMs < LEAST_SHRINKING_GAIN * resources.coreMs) return [];
  const [key, count] = usesDynamicAllocation(settings)
    ? ['spark.dynamicAllocation.maxExecutors', question.executors]
    : cluster.manager === 'standalone'
      ? ['spark.cores.max', share * cluster.slots * (Number(settings['spark.task.cpus']) || 1)]
      : ['spark.executor.instances', question.executors];
  const title = `Slots stand idle, so ${counted(question.executors, 'executor')} should cost less than ${cluster.executors}`;
  const setting = { key, current: settings[key] ?? null, proposed: String(Math.round(count)) };
  return [{ kind: 'settings', title, settings: [setting], findingIds: [], predicted }];
}

const addsCores = ({ settings, findingIds }: PlannedChange): boolean =>
  findingIds.some((id) => id.startsWith('idle-cores')) ||
  settings.some(
    ({ key, current, proposed }) =>
      COUNT_KEYS.includes(key) && Number(proposed) > Number(current ?? Infinity),
  );

function candidatesFor({ aim }: Experiment, run: RunProfile): Change[] {
  const isSerious = (id: string): boolean =>
    run.findings.some((one) => one.id === id && one.severity !== 'info');
  // These settings are for a cluster that has yet to be set up for them.
  const awaitsCluster = (id: string): boolean =>
    run.plan.manual.some((one) => one.findingId === id && one.kind === 'cluster');
  const planned = run.plan.changes
    .filter(({ findingIds }) => !findingIds.every(awaitsCluster))
    .filter((change) => change.findingIds.some(isSerious) && (aim === 'time' || !addsCores(change)))
    .map(({ title, settings, findingIds, saving }): Change => ({
      ...{ kind: 'settings', title, settings, findingIds },
      predicted: savingFor(aim, saving, run),
    }));
  if (!isWhole(run))
    return planned.filter(({ findingIds }) => findingIds.some((id) => id.startsWith('failures')));
  if (aim === 'time') return planned;
  return [...planned, ...fewerExecutors(run)].sort(
    (a, b) => expectedSavingMs(b.predicted) - expectedSavingMs(a.predicted),
  );
}

/** The best change in the plan for `run`, the best trial's, that has not been tried and could be told from noise. */
export function propose(experiment: Experiment, run: RunProfile | undefined): Proposal {
  const { aim, trials, runs } = experiment;
  if (!run) return { whyNot: 'The job has no run that could be diagnosed.' };
  const ignored = new Set(runs.flatMap(({ overridden }) => overridden.map(({ key }) => key)));
  const keysOf = ({ settings }: Change): string =>
    settings
      .map(({ key }) => key)
      .sort()
      .join();
  const failed = new Set(trials.filter(({ decision }) => decision === 'reverted').map(keysOf));
  const all = candidatesFor(experiment, run);
  const change = all.find(
    (one) =>
      !failed.has(keysOf(one)) &&
      !one.settings.some(({ key }) => ignored.has(key)) &&
      one.settings.some(({ proposed }) => proposed !== null),
  );
  if (!change && !isWhole(run))
    return { whyNot: `The job ${run.outcome.reason ?? 'failed'}, and no setting is known to mend that.` };
  if (!change)
    return {
      whyNot:
        all.length > 0
          ? 'Every change that the diagnosis advises has been tried.'
          : 'No setting is left that is worth changing.',
    };

  // Once a gain has been lost in the noise, a smaller one would be too.
  const { judgement, against } = trials.at(-1) ?? trials[0];
  const { interval, verdict } = judgement ?? {};
  const wasLost =
    against === bestTrial(experiment).number && (verdict === 'no-change' || verdict === 'inconclusive');
  const noise = wasLost && interval ? (costOfRun(run, aim) * (interval.high - interval.low)) / 2 : 0;
  return change.predicted && change.predicted.expectedMs < noise
    ? {
        whyNot: `The gain is within the noise of ${formatCost(aim, noise)}, and so is that of the next change.`,
      }
    : { change };
}
