import { nextBottleneck } from '../analysis/compare/finding-changes';
import type { Judgement } from '../model/tuning/comparison';
import { bestTrial, overridesOf, runsOf, type ExperimentView, type Trial } from '../model/tuning/experiment';
import { compareSides, typicalRun, type Bench } from './bench';
import { isAlive } from './experiment-store';
import { nextRound } from './loop';
import { redactCommand, withSettings } from './submit-line';

const VIEW_SCHEMA_VERSION = 1;

async function gainOf(bench: Bench, best: Trial): Promise<Judgement | null> {
  const { experiment } = bench;
  if (best.number === 0) return null;
  const judged =
    best.against === 0
      ? best.judgement
      : await compareSides(bench, runsOf(experiment, { number: 0 }), runsOf(experiment, best));
  if (!judged) return null;
  const { verdict, summary, ratio, interval, savedMs } = judged;
  return { verdict, summary, ratio, interval, savedMs };
}

export async function viewOf(bench: Bench): Promise<ExperimentView> {
  const { experiment } = bench;
  const { launch, progress } = experiment;
  const best = bestTrial(experiment);
  const overrides = overridesOf(experiment, best);
  const run = await typicalRun(bench, best);
  const next = await nextRound(bench, run);
  const findingId =
    (typeof next === 'string' ? undefined : next.change.findingIds[0]) ??
    (run && nextBottleneck(run).findingId);
  const finding = run?.findings.find(({ id }) => id === findingId);
  const isCutOff = progress !== null && !isAlive(progress.pid);
  const status = isCutOff
    ? `It was cut off in run ${progress.run}. The runs that had ended are kept.`
    : experiment.status;
  return {
    schemaVersion: VIEW_SCHEMA_VERSION,
    ...experiment,
    launch: launch && { ...launch, command: redactCommand(launch.command) },
    progress: isCutOff ? null : progress,
    status: status || (typeof next === 'string' && !progress ? next : ''),
    best: {
      trial: best.number,
      conf: Object.fromEntries(
        Object.entries(overrides).flatMap(([key, value]) => (value === null ? [] : [[key, value]])),
      ),
      command: launch && redactCommand(withSettings(launch.command, overrides)),
      gain: await gainOf(bench, best),
      bottleneck: run ? nextBottleneck(run).message : null,
      analysis: finding ? { evidence: finding.evidence.summary, risk: finding.fix.risk } : null,
      byHand: run?.plan.manual.map(({ title, summary }) => ({ title, summary })) ?? [],
    },
    next: typeof next === 'string' ? null : next,
  };
}
