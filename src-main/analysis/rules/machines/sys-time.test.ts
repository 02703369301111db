import { expect, test } from 'vitest';
import { formatShare } from '../../../model/base/units';
import type { Reading } from '../../../model/nodes/node';
import {
  findingsOf,
  FOUR,
  fourHosts,
  idsOf,
  START_MS,
  waves,
  type HostPlan,
  type Plan,
} from '../../constructed.fixture';

const HIGH = { user: 0.2, sys: 0.8 };
const stalls = { compactionStallsPerSec: 400, thpFaultsPerSec: 900, thpFallbacksPerSec: 300 };
const calm = { compactionStallsPerSec: 0, thpFaultsPerSec: 10, thpFallbacksPerSec: 0 };
const running = (role: 'executor' | 'other', sysCores: number, extra = {}) => [
  { pid: 7, name: 'rsync', role, sysCores, cpuCores: sysCores, rssBytes: 1, ...extra },
];

/** Every node is busy for 100 s; w1 and w2 give `reading` from 20 s to 70 s. */
function plan(
  reading: Reading,
  host: Partial<HostPlan> = {},
  when = (second: number) => second >= 20 && second < 70,
): Plan {
  return {
    hosts: fourHosts((name) => ({
      executors: [48],
      reading: (second) => (name < 'w3' && when(second) ? reading : { kernel: calm }),
      ...host,
    })),
    stages: [{ tasks: FOUR.flatMap((name) => waves(name, 48, 0, 100, 10)) }],
  };
}

test('reference case: 80% in sys on some hosts only, with compaction stalls, is THP', () => {
  const [finding, ...others] = findingsOf(plan({ cpu: HIGH, kernel: stalls }));
  expect(others).toEqual([]);
  expect(finding).toMatchObject({
    id: 'sys-time:thp',
    title: 'Transparent huge pages put 80% of CPU time in the kernel on w1 and w2',
    evidence: { fromMs: START_MS + 20_000, toMs: START_MS + 70_000 },
    saving: { expectedMs: expect.toSatisfy((ms) => ms > 10_000 && ms < 20_000) },
  });
  expect(finding.fix.commands.join('\n')).toMatch(/never.*enabled\n.*never.*defrag\n.*tmpfiles\.d/);
});

test.each<[string, Plan]>([
  ['thp', plan({ cpu: { user: 0.65, sys: 0.35 }, kernel: stalls })],
  ['thp', plan({ cpu: HIGH, kernel: stalls }, {}, (second) => second % 4 === 0)],
  ['unattributed', plan({ cpu: HIGH, kernel: calm })],
  [
    'unattributed',
    plan({ cpu: HIGH, kernel: stalls }, { inventory: { thp: { enabled: 'never', defrag: 'never' } } }),
  ],
  ['unattributed', plan({ cpu: HIGH, kernel: { ...stalls, thpFaultsPerSec: 0, thpFallbacksPerSec: 0 } })],
  ['huge-page-faults', plan({ cpu: HIGH, kernel: { ...calm, thpFaultsPerSec: 150_000 } })],
  ['swap', plan({ cpu: HIGH, kernel: { swapInPagesPerSec: 9000, swapOutPagesPerSec: 9000 } })],
  ['interrupts', plan({ cpu: { user: 0.3, sys: 0.2, irq: 0.5 } })],
  ['page-faults', plan({ cpu: HIGH, kernel: { faultsPerSec: 9e6 } })],
  ['context-switches', plan({ cpu: HIGH, kernel: { contextSwitchesPerSec: 4e6 } })],
  ['system-calls', plan({ cpu: HIGH, processes: running('executor', 37, { appId: 'app-1' }) })],
  ['neighbour', plan({ cpu: HIGH, processes: running('executor', 37, { appId: 'app-2' }) })],
  ['neighbour', plan({ cpu: HIGH, processes: running('other', 37) })],
])('names %s as the cause (%#)', (cause, constructed) =>
  expect(idsOf(constructed)).toEqual([`sys-time:${cause}`]),
);

test.each<[string, Plan]>([
  ['honest I/O', plan({ cpu: { user: 0.6, sys: 0.4 } })],
  ['a brief spike', plan({ cpu: HIGH, kernel: stalls }, {}, (second) => second >= 20 && second < 24)],
  ['rare spikes', plan({ cpu: HIGH, kernel: stalls }, {}, (second) => second % 15 === 0)],
  ['a high share of very little', plan({ cpu: { user: 0.01, sys: 0.03 } })],
  ['THP counters without kernel time', plan({ kernel: stalls })],
  [
    'a neighbour while cores are free',
    plan({ cpu: { user: 0.2, sys: 0.4 }, processes: running('other', 19) }),
  ],
  ['kernel time while no task runs', { ...plan({ cpu: HIGH }, {}, (second) => second >= 100), until: 130 }],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));

test("samples are placed by the driver's clock", () => {
  const [{ evidence }] = findingsOf({ ...plan({ cpu: HIGH }), clockOffsetMs: -600_000 });
  expect(evidence).toMatchObject({ fromMs: START_MS + 20_000, toMs: START_MS + 70_000 });
});

test('under 3% of the run is only information', () => {
  expect(findingsOf({ ...plan({ cpu: HIGH }), until: 1000 })).toMatchObject([{ severity: 'info' }]);
});

test('the title and the facts show the same figure', () => {
  const [{ title, evidence }] = findingsOf(plan({ cpu: { user: 0.2652, sys: 0.7348 } }));
  expect(title).toContain('73%');
  expect(formatShare(evidence.facts[0].value)).toBe('73%');
});

test('live, it is found on some hosts while all the long tasks still run', () => {
  const stages = [{ tasks: FOUR.flatMap((name) => waves(name, 48, 0, 100)) }];
  expect(idsOf({ ...plan({ cpu: HIGH, kernel: stalls }), stages, until: 27 })).toEqual(['sys-time:thp']);
});
