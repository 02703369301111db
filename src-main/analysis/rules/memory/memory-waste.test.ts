import { expect, test } from 'vitest';
import { allBusy, construct, findingsOf, fourHosts, GIB, idsOf, type Plan } from '../../constructed.fixture';
import { diagnose } from '../../diagnosis/diagnose';

const plan = (peakGiB: number | undefined, task = {}, more: Partial<Plan> = {}): Plan => ({
  hosts: fourHosts(() => ({
    executors: [4],
    noAgent: true,
    executor: { peakHeapBytes: peakGiB && peakGiB * GIB },
  })),
  settings: { 'spark.executor.memory': '32g' },
  stages: [{ tasks: allBusy(0, 1800, 60, task) }],
  ...more,
});

test('the waste is stated in GiB-hours, and saves no time', () => {
  expect(findingsOf(plan(3))).toMatchObject([
    {
      id: 'memory-waste:unused-heap',
      severity: 'info',
      saving: null,
      evidence: {
        facts: expect.arrayContaining([{ label: 'Unused', value: 4 * 26 * 0.5, unit: 'gibHours' }]),
      },
      fix: { conf: { 'spark.executor.memory': '6g' } },
    },
  ]);
});

test('without peaks it says that it could not look', () =>
  expect(diagnose(construct(plan(undefined))).gaps.at(-1)!.message).toMatch(
    /^memory-waste was not checked.*logStageExecutorMetrics/,
  ));

test.each<[string, Plan]>([
  ['a heap that is half used', plan(16)],
  ['a run that spilled', plan(3, { memorySpilledBytes: 1e6, diskSpilledBytes: 1e5 })],
  ['a run with advice about GC', plan(3, { gcMs: 30_000 })],
  ['a run that has not ended', plan(3, {}, { until: 1500 })],
  ['a short run', plan(3, {}, { stages: [{ tasks: allBusy(0, 20, 2) }], until: 3600 })],
])('is silent on %s', (_what, constructed) =>
  expect(idsOf(constructed).join()).not.toContain('memory-waste'),
);
