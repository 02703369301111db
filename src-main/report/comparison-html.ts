import { html } from 'hono/html';
import type { Comparison } from '../model/tuning/comparison';
import {
  describePrediction,
  describeRuns,
  differenceTables,
  FINDING_FATES,
  type DifferenceTable,
} from '../model/tuning/comparison-rows';
import { OVERLAY_BOX, overlayOf, type OverlayBar } from '../model/tuning/overlay';
import { chartRow, type Markup } from './charts';
import { pageOf } from './page';

const STAGES_LISTED = 15;
const BAR_HEIGHT = 14;

function overlayChart(comparison: Comparison): Markup {
  const { ticks, stages, tracks } = overlayOf(comparison);
  const bars = (side: 'before' | 'after'): Markup => {
    const bar = ({ x, width, title, alone }: OverlayBar): Markup =>
      html`<rect class="${side}" x="${x}" width="${width}" height="${alone ? BAR_HEIGHT / 2 : BAR_HEIGHT}"
        ><title>${title}</title></rect
      >`;
    return chartRow(`Stages ${side}`, '', BAR_HEIGHT, stages[side].map(bar));
  };
  return html`<div class="track">
      <span></span>
      <div class="axis">${ticks.map((tick) => html`<small>${tick}</small>`)}</div>
    </div>
    ${bars('before')} ${bars('after')}
    ${tracks.map(({ label, top, before, after }) =>
      chartRow(label, `up to ${top}`, OVERLAY_BOX.height, [
        html`<path class="before" d="${before}"></path><path class="line after" d="${after}"></path>`,
      ]),
    )}
    <p>
      <small>Before is the grey area, and after the line. A stage of half height is in one run only.</small>
    </p>`;
}

function table({ title, rows, note }: DifferenceTable): Markup {
  return html`<table class="differences">
      <tr>
        <th><b>${title}</b></th>
        <th>Before</th>
        <th>After</th>
        <th>Change</th>
      </tr>
      ${rows.map(
        (row) =>
          html`<tr>
            ${row.map((cell) => html`<td>${cell}</td>`)}
          </tr>`,
      )}
    </table>
    ${note && html`<p><small>${note}</small></p>`}`;
}

export function comparisonSection(comparison: Comparison): Markup {
  const { summary, warnings, findings, nextBottleneck } = comparison;
  return html`<p class="verdict">${summary}</p>
    ${warnings.map(({ message }) => html`<p class="warning"><b>Warning.</b> ${message}</p>`)}
    <p>${describePrediction(comparison)}</p>
    <p class="muted">
      Before: ${describeRuns(comparison, 'before')}. After: ${describeRuns(comparison, 'after')}.
    </p>
    ${FINDING_FATES.flatMap(([fate, label]) => findings[fate].map(({ title }) => html`<p><b>${label}.</b> ${title}.</p>`))}
    <p><b>Next bottleneck.</b> ${nextBottleneck.message}</p>
    ${overlayChart(comparison)} ${differenceTables(comparison, STAGES_LISTED).map(table)}`;
}

export function renderComparisonHtml(comparison: Comparison): Promise<string> {
  return pageOf(comparison.before.runs[0]?.app.name ?? '', 'comparison', comparisonSection(comparison));
}
