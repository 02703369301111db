import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf, idsOf, seconds, type Plan } from '../../constructed.fixture';

const plan = (first: number, later: number, each = 1): Plan => ({
  hosts: BARE,
  stages: [
    {
      tasks: [
        ...allBusy(0, each, each, { deserializeMs: first }),
        ...allBusy(each, 30, each, { deserializeMs: later }),
      ],
    },
  ],
});

test('every task spends 600 ms of its second deserialising', () => {
  const [finding, ...others] = findingsOf(plan(600, 600));
  expect([finding.id, others]).toEqual(['heavy-closure:deserializing', []]);
  expect(finding.fix.summary).toContain('4 executors then unpack it once each, instead of 480 tasks');
  expect(seconds(finding)).toBeCloseTo(30 * 0.59, 1);
});

test.each<[string, Plan]>([
  ['only the first wave', plan(900, 5)],
  ['a small part of long tasks', plan(300, 300, 10)],
  [
    'a stage of one wave, which cannot show it',
    { hosts: BARE, stages: [{ tasks: allBusy(0, 5, 5, { deserializeMs: 4000 }) }] },
  ],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
