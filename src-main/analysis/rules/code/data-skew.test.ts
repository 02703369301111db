import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf, idsOf, seconds, waves, type Plan } from '../../constructed.fixture';

const usual = { shuffleRemoteBytes: 10e6, shuffleReadRecords: 1e5, shuffleWriteBytes: 1e6 };
const plan = (slow: object, more: Partial<Plan> = {}, others: object = usual): Plan => ({
  hosts: BARE,
  stages: [{ tasks: [...allBusy(0, 10, 2, others), { host: 'w2', from: 10, to: 72, ...others, ...slow }] }],
  ...more,
});

test('a task with 31 times the data: spread over the slots, it takes two waves', () => {
  const [finding, ...others] = findingsOf(plan({ shuffleRemoteBytes: 310e6 }));
  expect([finding.id, finding.hosts, seconds(finding), others]).toEqual(['data-skew:skew', ['w2'], 58, []]);
  expect(finding.fix.summary).toContain('Salt the hot key');
});

test('a join gets adaptive skew settings, from the Spark that has them', () => {
  const join = (sparkVersion: string) =>
    findingsOf(
      plan({ shuffleRemoteBytes: 310e6 }, { query: { plan: 'SortMergeJoin' }, app: { sparkVersion } }),
    )[0].fix.conf;
  expect(join('3.1.2')).toMatchObject({
    'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '20m',
  });
  expect(join('2.4.8')).toEqual({});
});

test.each<[string, string, Plan]>([
  ['more records in the same bytes', 'data-skew:skew', plan({ shuffleReadRecords: 4e6 })],
  ['the same input and far more output', 'data-skew:expansion', plan({ shuffleWriteBytes: 50e6 })],
  ['31 times the time on the same input', 'straggler:unexplained', plan({})],
  ['31 times the time on 3 times the input', 'straggler:unexplained', plan({ shuffleRemoteBytes: 30e6 })],
  ['no input at all', 'straggler:unexplained', plan({}, {}, {})],
  [
    'a few bytes where the others have none',
    'straggler:unexplained',
    plan({ shuffleRemoteBytes: 300 }, {}, {}),
  ],
])('%s is %s', (_what, id, constructed) => expect(idsOf(constructed)).toEqual([id]));

test('live, a running task is skewed once its heartbeat shows the data, and is not called a straggler before', () => {
  expect(idsOf(plan({}, { until: 22 }))).toEqual([]);
  expect(idsOf(plan({ heartbeat: { shuffleRemoteBytes: 60e6 } }, { until: 22 }))).toEqual(['data-skew:skew']);
});

test('skew that is off the critical path is not reported', () => {
  const { stages } = plan({ shuffleRemoteBytes: 310e6 });
  const hosts = { ...BARE, w5: { executors: [1], noAgent: true } };
  expect(idsOf({ hosts, stages: [{ tasks: waves('w5', 1, 0, 90) }, ...stages] }).join()).not.toContain(
    'data-skew',
  );
});
