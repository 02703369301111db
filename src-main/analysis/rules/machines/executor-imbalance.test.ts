import { expect, test } from 'vitest';
import {
  findingsOf,
  fourHosts,
  GIB,
  idsOf,
  waves,
  type HostPlan,
  type Plan,
} from '../../constructed.fixture';

/** Every slot is busy for a minute, with tasks queued behind. */
function plan(hostOf: (host: string) => HostPlan, settings = {}, stage = {}): Plan {
  const hosts = fourHosts(hostOf);
  const tasks = Object.entries(hosts).flatMap(([host, { executors }]) =>
    waves(
      host,
      executors.reduce((a, b) => a + b),
      0,
      60,
      5,
    ),
  );
  return { hosts, settings: { 'spark.executor.memory': '8g', ...settings }, stages: [{ tasks, ...stage }] };
}

const of = (count: number, slots = 4) => Array(count).fill(slots);
const uneven = (host: string): HostPlan => ({ executors: of(host === 'w1' ? 12 : 4) });
const fat = { 'spark.executor.memory': '100g' };
const shortOfMemory = () => ({ memory: { usedBytes: 250 * GIB, availableBytes: 6 * GIB } });

test('like nodes with unlike executors get an even layout', () => {
  expect(findingsOf(plan(uneven, { 'spark.master': 'yarn' }))).toMatchObject([
    {
      id: 'executor-imbalance:uneven',
      title: 'Like nodes hold unlike executors: 48 cores on w1, 16 on w2',
      saving: { expectedMs: 30_000 },
      fix: {
        conf: {
          'spark.executor.cores': '4',
          'spark.executor.memory': '8g',
          'spark.executor.instances': '48',
        },
      },
    },
  ]);
});

test('executors that fill the memory and strand cores get the same memory over all the cores', () => {
  expect(findingsOf(plan(() => ({ executors: of(2) }), fat))).toMatchObject([
    {
      id: 'executor-imbalance:stranded-cores',
      fix: {
        conf: { 'spark.executor.cores': '4', 'spark.executor.memory': '17152m', 'spark.cores.max': '192' },
      },
    },
  ]);
});

test('a stranded core joins its executor, since a second JVM would have to warm up', () => {
  const [found] = findingsOf(plan(() => ({ executors: of(1, 1) }), { 'spark.executor.memory': '150g' }));
  expect(found?.fix.conf['spark.executor.cores']).toBe('4');
  expect(found?.fix.risk).toContain('A worker that offers fewer than 4 cores');
});

test.each<[string, string, Plan]>([
  [
    'memory-overcommitted',
    'warning',
    plan(() => ({ executors: of(12), reading: shortOfMemory }), { 'spark.executor.memory': '24g' }),
  ],
  ['uneven', 'info', plan((host) => ({ executors: of(host === 'w1' ? 36 : 12) }))],
  ['oversubscribed', 'info', plan(() => ({ executors: of(4, 32) }))],
])('finds %s', (cause, severity, constructed) =>
  expect(findingsOf(constructed)).toMatchObject([{ cause, severity, saving: null }]),
);

test('settings are withheld when they would have to fit nodes that were not seen', () => {
  expect(findingsOf(plan((host) => ({ ...uneven(host), noAgent: host === 'w4' })))).toMatchObject([
    { cause: 'uneven', fix: { conf: expect.toSatisfy((conf) => Object.keys(conf).length === 0) } },
  ]);
});

test.each<[string, Plan]>([
  ['an even layout', plan(() => ({ executors: of(12) }))],
  ['one executor fewer', plan((host) => ({ executors: of(host === 'w1' ? 11 : 12) }))],
  [
    'unlike nodes, each filled',
    plan((host) => ({ ...uneven(host), inventory: { cores: host === 'w1' ? 48 : 16 } })),
  ],
  [
    'light nodes that others keep busy',
    plan((host) => ({ ...uneven(host), reading: () => ({ cpu: { user: 0.98, sys: 0.02 } }) })),
  ],
  ['nodes whose size is unknown', plan((host) => ({ ...uneven(host), noAgent: true }))],
  [
    'local mode, where memory does not limit the threads',
    plan(() => ({ executors: of(2) }), { ...fat, 'spark.driver.memory': '100g', 'spark.master': 'local[8]' }),
  ],
  ['dynamic allocation', plan(uneven, { 'spark.dynamicAllocation.enabled': 'true' })],
  ['large executors whose tasks spill', plan(() => ({ executors: of(2) }), fat, { diskSpilledBytes: GIB })],
  [
    'heaps that are promised but never filled',
    plan(() => ({ executors: of(12) }), { 'spark.executor.memory': '24g' }),
  ],
])('is silent on %s', (_what, constructed) =>
  expect(idsOf(constructed).join()).not.toContain('executor-imbalance'),
);
