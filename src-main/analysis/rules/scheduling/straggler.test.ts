import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf, idsOf, type Plan, type TaskPlan } from '../../constructed.fixture';

const input = { inputBytes: 128 * 2 ** 20 };
const slow = (host: string, extra = {}): TaskPlan => ({ host, from: 10, to: 72, ...input, ...extra });
const plan = (tail: TaskPlan[], settings = {}): Plan => ({
  hosts: BARE,
  settings,
  stages: [{ tasks: [...allBusy(0, 10, 2, input), ...tail] }],
});

test('it says that the data was ordinary, what it cannot tell, and what would', () => {
  const [finding] = findingsOf(plan([slow('w2')]));
  expect(finding).toMatchObject({ hosts: ['w2'], severity: 'warning', saving: { lowMs: 0, highMs: 60_000 } });
  expect(finding.evidence.summary).toMatch(
    /128 MiB against 128 MiB, so this is not data skew.*an agent on w2 would/,
  );
  expect(finding.fix.conf).toEqual({ 'spark.speculation': 'true' });
  expect(findingsOf(plan([slow('w2')], { 'spark.speculation': 'true' }))[0].fix.conf).toEqual({});
});

test('slow tasks on several hosts that end together had a cause in common', () =>
  expect(findingsOf(plan([slow('w2'), slow('w3')]))[0].evidence.summary).toContain(
    '2 slow tasks on 2 hosts ended together',
  ));

test.each([
  ['gc-pause', { gcMs: 40_000 }],
  ['fetch-wait', { fetchWaitMs: 55_000 }],
])('names %s where that was the time', (cause, extra) =>
  expect(idsOf(plan([slow('w2', extra)]))).toEqual([`straggler:${cause}`]),
);

test.each<[string, Plan]>([
  ['a task that is merely last', plan([slow('w2', { to: 14 })])],
  ['a cold first wave', { hosts: BARE, stages: [{ tasks: [...allBusy(0, 9, 9), ...allBusy(9, 20, 0.5)] }] }],
  ['a second kind of task', plan(allBusy(10, 40, 30, input))],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
