import { expect, test } from 'vitest';
import type { Report } from '../../model/diagnosis/report';
import { createNoticer } from './notices';

const report = (state: string, ...severities: string[]) =>
  ({
    app: { id: 'a', name: 'Nightly', state, durationMs: 60_000 },
    totals: { stageAttempts: 1 },
    findings: severities.map((severity, id) => ({
      id: String(id),
      severity,
      title: `Fault ${id}`,
      saving: null,
    })),
    gaps: [],
  }) as unknown as Report;

test('a finding is news once, when it becomes critical, and so is the end', () => {
  const noticesIn = createNoticer();
  const reports = [
    report('live', 'warning'),
    report('live', 'critical'),
    report('live', 'warning'),
    report('stale'),
    report('live', 'critical', 'critical'),
    report('ended', 'critical'),
    report('ended'),
  ];
  expect(reports.map((one) => noticesIn(1, one).map(({ kind, body }) => `${kind}: ${body}`))).toEqual([
    [],
    ['critical: Fault 0.'],
    [],
    [],
    ['critical: Fault 1.'],
    ['ended: Fault 0.'],
    [],
  ]);
});

test('a log that is read is no news', () => {
  const noticesIn = createNoticer();
  expect([report('loading'), report('ended', 'critical')].flatMap((one) => noticesIn(1, one))).toEqual([]);
});
