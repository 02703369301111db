import { html } from 'hono/html';
import { fixLines, formatSaving } from '../model/finding';
import { describeTotals, verdictSentence, type Report } from '../model/report';
import { formatDuration, formatValue } from '../model/units';

/** One page that needs nothing else. The template tag escapes every value put into it. */
export async function renderHtml(report: Report): Promise<string> {
  const { app, findings, gaps } = report;
  const sections = findings.map(
    ({ severity, rule, title, evidence, saving, fix }) =>
      html`<section>
        <h2>${title}</h2>
        <p><b>${severity}</b>, ${rule}${saving && `. Estimated saving: ${formatSaving(saving)}`}.</p>
        <p>${evidence.summary}</p>
        <ul>
          ${evidence.facts.map(({ label, value, unit }) => html`<li>${label}: ${formatValue(value, unit)}</li>`)}
        </ul>
        <p><b>Fix.</b> ${fix.summary}</p>
        ${fixLines(fix).map((line) => html`<pre>${line}</pre>`)}
        <p><b>Risk.</b> ${fix.risk}</p>
      </section>`,
  );
  const page = await html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <meta name="color-scheme" content="light dark" />
        <title>${app.name}: Stokehold report</title>
        <style>
          body {
            font:
              15px/1.5 system-ui,
              sans-serif;
            max-width: 50rem;
            margin: 2rem auto;
            padding: 0 1rem;
          }
          section {
            border-top: 1px solid #8886;
          }
          pre {
            background: #8882;
            margin: 0;
            padding: 0.3rem 0.6rem;
            white-space: pre-wrap;
          }
        </style>
      </head>
      <body>
        <h1>${app.name}</h1>
        <p>${app.id}, ${formatDuration(app.durationMs)}: ${describeTotals(report)}.</p>
        <p><b>${verdictSentence(report)}</b></p>
        ${sections}
        ${
          gaps.length > 0 &&
          html`<section>
            <h2>Gaps in the data</h2>
            ${gaps.map(({ message }) => html`<p>${message}</p>`)}
          </section>`
        }
      </body>
    </html>`;
  return page.toString();
}
