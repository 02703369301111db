import { html } from 'hono/html';
import { counted, formatCount, formatDuration, formatValue } from '../model/base/units';
import {
  criticalLabels,
  describeBudget,
  describePath,
  longestStages,
  stageLabel,
} from '../model/diagnosis/budget';
import { fixLines, formatSaving, type Finding } from '../model/diagnosis/finding';
import {
  addsToFindings,
  describeChange,
  describePlanSaving,
  FIX_KIND_LABELS,
} from '../model/diagnosis/fix-plan';
import { describeTotals, verdictSentence, type Report } from '../model/diagnosis/report';
import type { Timeline } from '../model/diagnosis/timeline';
import { describeAnswer, describeReplay, describeWhatIf } from '../model/diagnosis/what-if';
import { budgetBar, budgetLegend, timelineChart, type Markup } from './charts';
import { pageOf } from './page';

const STAGES_LISTED = 25;
const NAME_CHARACTERS = 70;

function findingSection({ severity, rule, title, evidence, saving, fix }: Finding): Markup {
  return html`<article style="--severity: var(--${severity})">
    <h3>${title}</h3>
    <p><b class="severity">${severity}</b> ${rule}${saving && `, saves ${formatSaving(saving)}`}</p>
    <p>${evidence.summary}</p>
    <p class="muted">
      ${evidence.facts.map(({ label, value, unit }) => `${label}: ${formatValue(value, unit)}`).join(' · ')}
    </p>
    <p><b>Fix.</b> ${fix.summary}</p>
    ${fixLines(fix).map((line) => html`<pre>${line}</pre>`)}
    <p class="muted"><b>Risk.</b> ${fix.risk}</p>
  </article>`;
}

function planSection({ plan, app }: Report): Markup {
  const rows = plan.changes.flatMap(({ settings, findingIds }) =>
    settings.map(
      (setting) =>
        html`<tr>
          <td>${setting.key}</td>
          <td>${describeChange(setting)}</td>
          <td class="muted">${findingIds.join(', ')}</td>
        </tr>`,
    ),
  );
  return html`<h2>Fix plan</h2>
    <p>${describePlanSaving(plan, app.durationMs)}</p>
    ${
      rows.length > 0 &&
      html`<table>
          ${rows}
        </table>
        <p class="muted">${plan.fit.message}</p>`
    }
    ${plan.manual.map(({ kind, summary }) => html`<p><b>${FIX_KIND_LABELS[kind]}.</b> ${summary}</p>`)}
    ${plan.leftOut.map(({ findingId, reason }) => html`<p class="muted">Left out: ${findingId}. ${reason}</p>`)}`;
}

function stageSection({ budget }: Report): Markup {
  const critical = criticalLabels(budget);
  const rows = longestStages(budget, STAGES_LISTED).map(
    (stage) =>
      html`<tr>
        <td class="whole">${stageLabel(stage)}${critical.has(stageLabel(stage)) ? ' ●' : ''}</td>
        <td>${stage.name.slice(0, NAME_CHARACTERS)}</td>
        <td class="whole">${formatCount(stage.taskCount)}</td>
        <td class="whole">${formatDuration(stage.endMs - stage.startMs)}</td>
        <td>${budgetBar(stage.parts)}<small>${describeBudget(stage.parts)}</small></td>
      </tr>`,
  );
  const which =
    rows.length < budget.stages.length
      ? `The longest ${rows.length} of ${counted(budget.stages.length, 'stage')}. `
      : '';
  return html`<h2>Stages</h2>
    <p class="muted">${which}● marks the critical path: ${describePath(budget)}.</p>
    <table>
      <tr>
        <th class="whole">Stage</th>
        <th>Name</th>
        <th class="whole">Tasks</th>
        <th>Time</th>
        <th>Budget</th>
      </tr>
      ${rows}
    </table>`;
}

function whatIfSection({ whatIf, replay, app }: Report): Markup {
  const rows = whatIf.map(
    (answer) =>
      html`<tr>
        <td class="whole">${describeWhatIf(answer.question)}</td>
        <td class="whole">${describeAnswer(answer, app.durationMs)}</td>
        <td class="muted">${answer.note}</td>
      </tr>`,
  );
  return html`<h2>What if</h2>
    <table>
      <tr>
        <th>With</th>
        <th>The run would take</th>
        <th></th>
      </tr>
      ${rows}
    </table>
    <p class="muted">${replay && describeReplay(replay)}</p>`;
}

export function renderHtml(report: Report, timeline: Timeline): Promise<string> {
  const { app, findings, gaps, budget, whatIf } = report;
  const hasStages = budget.stages.length > 0;
  const marked = findings.find(({ saving }, index) => index === 0 && saving)?.evidence;
  return pageOf(
    app.name,
    'report',
    html`<p class="muted">
        ${app.id}${app.sparkVersion && `, Spark ${app.sparkVersion}`}, ${formatDuration(app.durationMs)}:
        ${describeTotals(report)}.
      </p>
      <p class="verdict">${verdictSentence(report)}</p>
      ${budgetBar(budget.run)} ${budgetLegend(budget.run)}
      ${
        findings.length > 0 &&
        html`<h2>Findings</h2>
          ${findings.map(findingSection)}`
      }
      ${addsToFindings(report.plan) && planSection(report)}
      ${
        hasStages &&
        html`<h2>Timeline</h2>
          ${timelineChart(timeline, criticalLabels(budget), marked)}`
      }
      ${hasStages && stageSection(report)} ${whatIf.length > 0 && whatIfSection(report)}
      ${
        gaps.length > 0 &&
        html`<h2>Gaps in the data</h2>
          ${gaps.map(({ message }) => html`<p>${message}</p>`)}`
      }`,
  );
}
