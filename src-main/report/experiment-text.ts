import { exportLines } from '../model/planning/conf-export';
import type { ExperimentView, Trial } from '../model/tuning/experiment';
import { commandLine, describeBest, settingLines, trialRow } from '../model/tuning/experiment-rows';
import { textOf, wrapped } from './lines';

function trialLines(view: ExperimentView, trial: Trial): string[] {
  const { heading, decision, settings, runs, verdict, warnings, savings } = trialRow(view, trial);
  const details = [
    ...settings,
    trial.note && `Note: ${trial.note}`,
    `Runs: ${runs}`,
    verdict,
    ...warnings.map((one) => `Warning: ${one}`),
    savings,
  ];
  return [
    '',
    ...wrapped('', `${heading}${decision && ` [${decision}]`}`),
    ...details.filter(Boolean).flatMap((line) => wrapped('   ', line)),
  ];
}

export function renderExperiment(view: ExperimentView): string {
  const { id, name, aim, trials, best, next, status, progress } = view;
  const isTuned = Object.keys(best.conf).length > 0;
  const proposed = next && next.trial === trials.length ? next.change : undefined;
  return textOf([
    `Experiment ${id}: ${name} (aim: ${aim})`,
    ...trials.flatMap((trial) => trialLines(view, trial)),
    '',
    ...wrapped('', describeBest(view)),
    ...(isTuned
      ? (best.command ? [commandLine(best.command)] : exportLines(best.conf, 'flags')).map(
          (line) => `   ${line}`,
        )
      : []),
    ...(best.bottleneck ? wrapped('Next bottleneck: ', best.bottleneck) : []),
    ...best.byHand.flatMap(({ summary }) => wrapped('By hand: ', summary)),
    ...(proposed ? wrapped('To try next: ', settingLines(proposed).join('; ')) : []),
    ...(progress ? [`Run ${progress.run} is under way.`] : status ? wrapped('', status) : []),
  ]);
}
