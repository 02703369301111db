import { expect, test } from 'vitest';
import { createHeatMaps } from './heat-map';

test('the heat map puts the odd node first, and its cells move left as time passes', () => {
  const hosts = ['w1', 'w2', 'w3', 'w4'];
  const heatMapOf = createHeatMaps({
    list: () => hosts.map((host) => ({ inventory: { host } })),
    samples: (host, { afterMs, toMs }) =>
      Array.from({ length: 30 }, (_, second) => ({
        timeMs: 101_000 + 1000 * second,
        intervalMs: 1000,
        cpu: { user: host === 'w3' ? 0.05 : 0.9, sys: 0 },
      })).filter(({ timeMs }) => timeMs > afterMs && timeMs <= toMs),
  });
  const at = (nowMs: number) => heatMapOf({ metric: 'cpu', windowMs: 50_000, columns: 10 }, nowMs).rows;
  expect(at(110_000).map(({ host }) => host)).toEqual(['w3', 'w1', 'w2', 'w4']);
  expect(at(130_000)[0].cells).toEqual([...Array(4).fill(null), ...Array(6).fill(0.05)]);
  expect(at(135_000)[0].cells).toEqual([...Array(3).fill(null), ...Array(6).fill(0.05), null]);
  expect(at(900_000)).toEqual([]);
});
