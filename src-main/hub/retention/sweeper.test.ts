import { expect, test } from 'vitest';
import { sum } from '../../model/base/statistics';
import { emptyUpdate } from '../../model/run/run';
import { IN_MEMORY, openStore } from '../../store/store';
import { createSweeper } from './sweeper';

const HOUR = 3600;

/** An hour of two nodes, with a spike of each kind and a gap. A run used w1 from second 1000 to 1400. */
function hourOfSamples() {
  const store = openStore(IN_MEMORY, 'write');
  const seconds = Array.from({ length: HOUR }, (_, second) => second + 1).filter(
    (second) => second <= 2000 || second > 2100,
  );
  for (const host of ['w1', 'w2']) {
    store.nodes.saveNode({ inventory: { host, names: [host], addresses: [] }, local: false }, 0);
    const samples = seconds.map((seq) => ({
      ...{ seq, timeMs: 1000 * seq, intervalMs: 1000, cores: [[0, 20, 0, 0, 0, 0]] },
      cpu: { user: 0.2 + (seq % 2) / 20, sys: seq === 77 ? 0.7 : 0.01 },
      links: [{ name: 'eth0', rxBytesPerSec: seq === 99 ? 1e9 : 1000 }],
    }));
    store.nodes.append([{ host, sessionId: host, receivedMs: 1e9, samples }]);
  }
  const header = {
    app: { id: 'a', name: 'a', startMs: 1_000_000 },
    state: 'ended',
    observedMs: 1_400_000,
    clockOffsetMs: 0,
    gaps: [],
  };
  store.runs.apply({ ...emptyUpdate(header), executors: [{ id: '1', host: 'w1', cores: 1, slots: 1 }] });
  const read = (host: string, from = 0, to = HOUR) =>
    store.nodes.samples(host, { afterMs: 1000 * from, toMs: 1000 * to, limit: HOUR });
  return { store, read, sweeper: createSweeper(store) };
}

test('a roll-up keeps spikes, totals and gaps, and leaves alone what is new or what a run uses', () => {
  const { read, sweeper } = hourOfSamples();
  const total = (host: string) => sum(read(host).map(({ cpu, intervalMs }) => cpu!.user * intervalMs));
  const before = {
    used: read('w1', 1000, 1402),
    recent: read('w2', 3000),
    spike: read('w2', 76, 77),
    total: total('w2'),
  };
  while (!sweeper.sweep({ rollUpMs: 3_000_000, dropMs: 0 }, 0));

  expect({ used: read('w1', 1000, 1402), recent: read('w2', 3000), spike: read('w2', 76, 77) }).toEqual({
    ...before,
    total: undefined,
  });
  expect(read('w2', 0, 3000).length).toBeLessThan(20);
  expect(read('w1', 0, 900).length).toBeLessThan(10);
  expect(read('w2', 98, 99)).toMatchObject([{ intervalMs: 1000, links: [{ rxBytesPerSec: 1e9 }] }]);
  expect(total('w2') / before.total).toBeCloseTo(1, 2);
  expect(
    read('w2').filter(({ timeMs, intervalMs }) => timeMs > 2_000_000 && timeMs - intervalMs < 2_100_000),
  ).toEqual([]);

  const once = read('w2');
  sweeper.sweep({ rollUpMs: 3_000_000, dropMs: 0 }, Infinity);
  expect(read('w2')).toEqual(once);
});

test('old samples are dropped, but those of a run only once it is gone', () => {
  const { store, read, sweeper } = hourOfSamples();
  const used = read('w1', 1000, 1402);
  const cutoffs = { rollUpMs: 3_000_000, dropMs: 3_000_000 };
  sweeper.sweep(cutoffs, Infinity);
  expect([read('w1', 1000, 1402), read('w1', 0, 990), read('w1', 1410, 3000), read('w2', 0, 3000)]).toEqual([
    used,
    [],
    [],
    [],
  ]);
  store.runs.remove(1);
  sweeper.sweep(cutoffs, Infinity);
  expect(read('w1')).toHaveLength(600);
});
