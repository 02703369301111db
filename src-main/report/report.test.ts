import { expect, test } from 'vitest';
import { construct, waves } from '../analysis/constructed.fixture';
import { diagnose } from '../analysis/diagnosis/diagnose';
import { buildTimeline } from '../hub/screens/timeline';
import { renderHtml } from './html';
import { buildReport } from './report';
import { renderText } from './text';

const host = '<script>alert(1)</script>\u001b[2J';
const observation = construct({
  hosts: { [host]: { executors: [4] }, w2: { executors: [4] } },
  stages: [{ tasks: waves(host, 4, 0, 40, 2) }],
});
observation.run.app.name = '</title><b>job\u0007';
const diagnosis = diagnose(observation);
const report = buildReport(observation.run, diagnosis);

test('names stay text in a terminal and in a page', async () => {
  const text = renderText(report);
  expect(text).toContain('<script>alert(1)</script>\ufffd[2J');
  expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  const page = await renderHtml(report, buildTimeline(observation, { points: 50, hosts: [] }));
  expect(page).toContain('&lt;script&gt;alert(1)');
  expect(page).not.toMatch(/<script|<b>job|false|undefined|NaN/);
});

test('the text tells three findings in full and names the rest, unless asked for all', () => {
  const many = { ...report, findings: Array(5).fill(report.findings[0]) };
  const count = (text: string, pattern: RegExp) => text.match(pattern)!.length;
  expect([count(renderText(many), /^\d\. /gm), count(renderText(many), /^ {3}Fix /gm)]).toEqual([5, 3]);
  expect(count(renderText(many, true), /^ {3}Fix /gm)).toBe(5);
  expect(renderText(report)).toMatch(/^Time +compute 50%, idle slots 50%\nCritical path +stage 0 \(40 s\)$/m);
});
