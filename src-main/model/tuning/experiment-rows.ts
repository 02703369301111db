import { formatList } from '../base/units';
import { describeChange } from '../diagnosis/fix-plan';
import { shellWord } from '../run/spark-settings';
import { costOf, formatCost } from './comparison';
import { formatPrediction, formatSaved } from './comparison-rows';
import { lineageOf, runsOf, trialName, type ExperimentView, type Trial, type TrialRun } from './experiment';

/** An experiment in words, which the terminal, the report and the dashboard all show. */

export interface TrialRow {
  heading: string;
  decision: string;
  settings: string[];
  runs: string;
  verdict: string;
  warnings: string[];
  savings: string;
}

export const settingLines = ({ settings }: Pick<Trial, 'settings'>): string[] =>
  settings.map((setting) => `${setting.key}: ${describeChange(setting)}`);

export function describeRun({ aim }: Pick<ExperimentView, 'aim'>, { recorded, failure }: TrialRun): string {
  return recorded && failure === null
    ? formatCost(aim, costOf(aim, recorded.durationMs, recorded.coreMs))
    : 'failed';
}

function decisionOf({ number, decision, kind, judgement }: Trial): string {
  if (decision === 'open') return judgement ? 'left open for a second round' : 'open';
  if (number === 0) return '';
  return decision === 'reverted' && kind !== 'settings' ? 'not kept: undo it by hand' : decision;
}

export function trialRow(view: Pick<ExperimentView, 'aim' | 'runs'>, trial: Trial): TrialRow {
  const { number, title, kind, predicted, judgement } = trial;
  const savedMs = judgement?.savedMs ?? null;
  const runs = runsOf(view, trial);
  const failure = runs.find((run) => run.failure !== null);
  return {
    heading:
      number === 0 ? 'Baseline' : `Trial ${number}${kind === 'settings' ? '' : ` (${kind})`}: ${title}`,
    decision: decisionOf(trial),
    settings: settingLines(trial),
    runs: runs.map((run) => describeRun(view, run)).join(', ') || 'none yet',
    verdict: judgement?.summary ?? (failure ? `Run ${failure.number} ${failure.failure ?? ''}.` : ''),
    warnings: judgement?.warnings.map(({ message }) => message) ?? [],
    savings: [
      predicted && `Predicted saving: ${formatPrediction(view.aim, predicted)}.`,
      predicted && savedMs !== null && `Measured: ${formatSaved(view.aim, savedMs)}.`,
    ]
      .filter(Boolean)
      .join(' '),
  };
}

export function describeBest(view: ExperimentView): string {
  const { trial, gain } = view.best;
  const best = view.trials[trial];
  if (view.trials.length === 1) return 'No change has been tried yet.';
  if (!best || trial === 0) return 'No change has been shown to beat the baseline.';
  const kept = lineageOf(view, best).slice(1);
  const basis =
    kept.length > 1
      ? `, with the changes of trials ${formatList(
          kept.map(({ number }) => number),
          10,
        )}`
      : '';
  return `The best is ${trialName(trial)}${basis}.${gain ? ` Against the baseline: ${gain.summary}` : ''}`;
}

export const commandLine = (command: readonly string[]): string => command.map(shellWord).join(' ');
