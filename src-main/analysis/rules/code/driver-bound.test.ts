import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf, idsOf, type Plan } from '../../constructed.fixture';

const plan = (pause: number, resultBytes = 2000, more: Partial<Plan> = {}, stage = {}): Plan => ({
  hosts: BARE,
  stages: [
    { tasks: allBusy(0, 30, 5, { resultBytes }), ...stage },
    { tasks: allBusy(30 + pause, 60 + pause, 5) },
  ],
  ...more,
});

test('a pause after a large collect, with the waste in core-hours', () => {
  expect(findingsOf(plan(45, 10e6))).toMatchObject([
    {
      id: 'driver-bound:large-results',
      stageIds: [0],
      evidence: {
        facts: expect.arrayContaining([{ label: 'Slots held idle', value: 0.2, unit: 'coreHours' }]),
      },
      saving: { expectedMs: Math.round((45_000 * 15) / 16) },
    },
  ]);
});

test('any other long pause is at most a warning, and may save nothing', () =>
  expect(findingsOf(plan(200))).toMatchObject([
    { id: 'driver-bound:between-jobs', severity: 'warning', saving: { lowMs: 0 } },
  ]));

test('live, a pause counts while it lasts only if a large result came before it', () => {
  expect(idsOf(plan(45, 10e6, { until: 38 }))).toEqual(['driver-bound:large-results']);
  expect(idsOf(plan(200, 2000, { until: 150 }))).toEqual([]);
});

test.each<[string, Plan]>([
  ['a short pause', plan(8)],
  ['a shell', plan(200, 10e6, { settings: { 'spark.repl.class.uri': 'spark://driver/classes' } })],
  ['a notebook', plan(200, 10e6, { app: { name: 'Databricks Shell' } })],
  ['a stream', plan(200, 2000, {}, { description: 'id = 1\nrunId = 2\nbatch = 3' })],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
