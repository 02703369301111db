import { html } from 'hono/html';
import { counted } from '../model/base/units';
import { exportLines } from '../model/planning/conf-export';
import type { Comparison } from '../model/tuning/comparison';
import type { ExperimentView } from '../model/tuning/experiment';
import { commandLine, describeBest, trialRow } from '../model/tuning/experiment-rows';
import { comparisonSection } from './comparison-html';
import { pageOf } from './page';

/** `comparisons` are by the trials' numbers. */
export function renderExperimentHtml(
  view: ExperimentView,
  comparisons: (Comparison | undefined)[],
): Promise<string> {
  const { best, trials, runs, aim, status } = view;
  const rows = trials.map((trial) => ({ ...trialRow(view, trial), note: trial.note }));
  const overview = rows.map(
    ({ heading, settings, runs, decision, verdict, note }) =>
      html`<tr>
        <td>
          <b>${heading}</b>${[...settings, note].map((line) => line && html`<br /><small>${line}</small>`)}
        </td>
        <td>${runs}</td>
        <td>${verdict}</td>
        <td>${decision}</td>
      </tr>`,
  );
  const details = rows.map(({ heading }, number) => {
    const comparison = comparisons[number];
    return (
      comparison &&
      html`<h2>${heading}</h2>
        ${comparisonSection(comparison)}`
    );
  });
  return pageOf(
    view.name,
    'experiment',
    html`<p class="muted">
        Aim: ${aim}. ${counted(trials.length - 1, 'trial')}, ${counted(runs.length, 'run')}. ${status}
      </p>
      <p class="verdict">${describeBest(view)}</p>
      ${
        Object.keys(best.conf).length > 0 &&
        html`<h2>The best configuration</h2>
          <pre>${exportLines(best.conf, 'defaults').join('\n')}</pre>`
      }
      ${
        best.command &&
        html`<p class="muted">The job's command:</p>
          <pre>${commandLine(best.command)}</pre>`
      }
      ${best.bottleneck && html`<p><b>Next bottleneck.</b> ${best.bottleneck}</p>`}
      ${best.byHand.map(({ summary }) => html`<p><b>By hand.</b> ${summary}</p>`)}
      <h2>Trials</h2>
      <table class="trials">
        <tr>
          <th>Change</th>
          <th>Runs</th>
          <th>Verdict</th>
          <th>Decision</th>
        </tr>
        ${overview}
      </table>
      ${details}`,
  );
}
