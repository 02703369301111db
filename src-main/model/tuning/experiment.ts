import type { Estimate } from '../diagnosis/finding';
import type { SettingChange } from '../diagnosis/fix-plan';
import type { App } from '../run/run';
import type { Aim, Caveat, Judgement } from './comparison';

export const SIDE_EFFECTS =
  "Each run repeats the job's side effects: it writes its output, and sends whatever it sends, again.";

export const CHANGE_KINDS = ['settings', 'code', 'os', 'hardware'] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

export const DEFAULT_REPEAT = 3;
export const MOST_REPEATS = 50;

/** How Stokehold runs the job. */
export interface Launch {
  /** spark-submit and its arguments. */
  command: string[];
  folder: string;
  /** Runs of each side in a round. */
  repeat: number;
  /** For one run. */
  timeoutMs?: number;
  /** Where the job's event logs are to be found, if not where Stokehold would choose. */
  logDir?: string;
  historyUrl?: string;
}

export interface Change {
  kind: ChangeKind;
  title: string;
  settings: SettingChange[];
  findingIds: string[];
  /** In the aim's cost. */
  predicted: Estimate | null;
}

export interface Trial extends Change {
  /** The baseline is 0. */
  number: number;
  note: string;
  /** The trial that this one changes, and is compared with. */
  against: number | null;
  /** Open until it has its runs. */
  decision: 'open' | 'kept' | 'reverted';
  decidedByHand: boolean;
  judgement: (Judgement & { warnings: Caveat[] }) | null;
}

export interface TrialRun {
  number: number;
  trial: number;
  /** The trial in whose round Stokehold launched it. Null for a run that was watched or imported. */
  round: number | null;
  /** Null if it failed before there was an application to record. */
  recorded: { app: App; durationMs: number; coreMs: number } | null;
  /** Goes on from "the run". */
  failure: string | null;
  /** The trial's settings that the job ran without. */
  overridden: { key: string; wanted: string; actual: string | null }[];
}

/** The run that is under way. */
export interface Progress {
  run: number;
  trial: number;
  /** Of the runs of this round. */
  done: number;
  total: number;
  startedMs: number;
  /** The process that waits for it. */
  pid: number;
  /** Of a launched job: its process, the mark in its settings, and its id once that is known. */
  jobPid?: number;
  tag?: string;
  appId?: string;
}

export interface Experiment {
  id: number;
  name: string;
  aim: Aim;
  createdMs: number;
  launch: Launch | null;
  trials: [Trial, ...Trial[]];
  runs: TrialRun[];
  progress: Progress | null;
  /** Why the loop last stopped. */
  status: string;
}

export function bestTrial({ trials }: Pick<Experiment, 'trials'>): Trial {
  return trials.findLast(({ decision }) => decision === 'kept') ?? trials[0];
}

export function openTrial({ trials }: Pick<Experiment, 'trials'>): Trial | undefined {
  return trials.find(({ decision }) => decision === 'open');
}

/** A trial and those that it builds on, from the baseline. */
export function lineageOf(experiment: Pick<Experiment, 'trials'>, trial: Trial): Trial[] {
  const earlier = experiment.trials[trial.against ?? -1];
  return [...(earlier ? lineageOf(experiment, earlier) : []), trial];
}

/** All that a trial sets on top of the job's own command. Null takes a setting out of it. */
export function overridesOf(
  experiment: Pick<Experiment, 'trials'>,
  trial: Trial,
): Record<string, string | null> {
  const changes = lineageOf(experiment, trial).flatMap(({ settings }) => settings);
  return Object.fromEntries(changes.map(({ key, proposed }) => [key, proposed]));
}

export function runsOf({ runs }: Pick<Experiment, 'runs'>, { number }: Pick<Trial, 'number'>): TrialRun[] {
  return runs.filter(({ trial }) => trial === number);
}

export const trialName = (number: number): string => (number === 0 ? 'the baseline' : `trial ${number}`);

/** What `stokehold tune --json` prints and the Tune screen shows. Secrets in the command are blanked. */
export interface ExperimentView extends Experiment {
  schemaVersion: number;
  best: {
    trial: number;
    conf: Record<string, string>;
    /** The job's command with those settings. */
    command: string[] | null;
    /** Against the baseline. */
    gain: Judgement | null;
    /** Null until it has a run. */
    bottleneck: string | null;
    /** The evidence for the next change, or else for the bottleneck, and its fix's risk. */
    analysis: { evidence: string; risk: string } | null;
    /** Changes that the best run's diagnosis advises and that settings cannot make. */
    byHand: { title: string; summary: string }[];
  };
  /** What the next round would run. */
  next: { change: Change; trial: number; runs: number } | null;
}

export type ExperimentSummary = Pick<Experiment, 'id' | 'name' | 'aim' | 'createdMs' | 'status'> & {
  trials: number;
  isRunning: boolean;
  /** Why its file cannot be read. */
  problem?: string;
};
