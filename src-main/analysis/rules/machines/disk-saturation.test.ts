import { expect, test } from 'vitest';
import { allBusy, findingsOf, fourHosts, idsOf, seconds, type Plan } from '../../constructed.fixture';

const FULL = { writeBytesPerSec: 150e6, readBytesPerSec: 0, queueDepth: 40, latencyMs: 90 };
const WAITING = { user: 0.4, sys: 0, iowait: 0.6 };
const plan = (disk: object, cpu = WAITING, task: object = { shuffleWriteBytes: 180e6 }): Plan => ({
  hosts: fourHosts(() => ({
    executors: [4],
    inventory: { cores: 4 },
    reading: () => ({
      cpu,
      disks: [
        { name: 'sda', writeBytesPerSec: 0, readBytesPerSec: 0, queueDepth: 0 },
        { name: 'sdb', ...FULL, ...disk },
      ],
    }),
  })),
  stages: [{ tasks: allBusy(0, 50, 5, task) }],
});

test("one disk of two is full of the job's shuffle", () => {
  const [finding, ...others] = findingsOf(plan({}));
  expect([finding.id, others]).toEqual(['disk-saturation:own-io', []]);
  expect(finding.evidence.summary).toContain('40 requests queued, each taking 90 ms');
  expect(finding.fix.summary).toContain('more disks');
  expect(seconds(finding)).toBeGreaterThanOrEqual(30);
});

test('traffic that the tasks do not account for is named as such, once some have reported', () => {
  const hog = plan({}, WAITING, { shuffleWriteBytes: 1e6 });
  expect(idsOf(hog)).toEqual(['disk-saturation:other-io']);
  expect(idsOf({ ...hog, stages: [{ tasks: allBusy(0, 50, 50) }], until: 20 })).toEqual([]);
});

test.each<[string, Plan]>([
  ['a deep queue on a fast disk', plan({ latencyMs: 0.4 })],
  ['a slow disk without a queue', plan({ queueDepth: 0.8 })],
  ['a full disk that no task waits for', plan({}, { user: 0.97, sys: 0, iowait: 0.03 })],
  ['tasks that wait for something else', plan({}, { user: 0.4, sys: 0, iowait: 0 })],
])('is silent on %s', (_what, constructed) => expect(idsOf(constructed)).toEqual([]));
