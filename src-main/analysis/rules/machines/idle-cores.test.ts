import { expect, test } from 'vitest';
import {
  findingsOf,
  FOUR,
  fourHosts,
  idsOf,
  seconds,
  waves,
  type HostPlan,
  type Plan,
} from '../../constructed.fixture';

const plan = (host: Partial<HostPlan> = {}, width = 30, each = 2): Plan => ({
  hosts: fourHosts(() => ({ executors: Array(6).fill(5), ...host })),
  settings: { 'spark.executor.memory': '8g' },
  stages: [{ tasks: FOUR.flatMap((name) => waves(name, width, 0, 80, each)) }],
});

test('reference case: CPU never above about 60% with 30 slots on 48 cores calls for 192 slots, not 120', () => {
  const [finding, ...others] = findingsOf(plan());
  expect(others).toEqual([]);
  expect(finding).toMatchObject({
    id: 'idle-cores:spare-cores',
    hosts: FOUR,
    evidence: { summary: expect.stringMatching(/CPU stood at 6[23]%/) },
    fix: { conf: { 'spark.cores.max': '192' } },
  });
  expect(seconds(finding)).toBe(80 - (80 * 120) / 192);
});

test.each<[string, Plan]>([
  [
    'cores that the tasks use anyway, with threads of their own',
    plan({ reading: () => ({ cpu: { user: 0.9, sys: 0.05 } }) }),
  ],
  ['slots that are not all taken', plan({}, 15)],
  ['a single wave, with nothing queued', plan({}, 30, 80)],
  ['a few cores left for the system', plan({ executors: Array(11).fill(4) }, 44)],
  ['nodes without an agent', plan({ noAgent: true })],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed).join()).not.toContain('idle-cores'));
