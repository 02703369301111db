import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf, idsOf, waves, type Plan } from '../../constructed.fixture';

const MIB = 2 ** 20;
const node = (id: number, name: string, metrics: Record<string, number> = {}) => ({
  id,
  name,
  metrics: Object.entries(metrics).map(([name, total]) => ({ name, total })),
});
const exchange = (id: number, mib: number, records: number) =>
  node(id, 'Exchange', { 'data size': mib * MIB, 'shuffle records written': records });
const edges = (...pairs: number[][]) => pairs.map(([from, to]) => ({ from, to }));
const written = { shuffleWriteRecords: 1e7, shuffleWriteBytes: 1e8, shuffleWriteMs: 3000 };
const read = { shuffleReadRecords: 1e7, shuffleRemoteBytes: 1e8, fetchWaitMs: 2000 };
const stages = [{ tasks: allBusy(0, 40, 10, written) }, { tasks: allBusy(40, 80, 10, read) }];
const ROWS = 64e7;

const join = (type: string, smallMiB: number, smallSide = 'right'): Plan => ({
  hosts: BARE,
  stages,
  query: {
    plan: `SortMergeJoin [key], [key], ${type}`,
    nodes: [
      node(0, 'SortMergeJoin'),
      node(1, 'Sort'),
      exchange(2, 9000, ROWS),
      node(3, 'Sort'),
      exchange(4, smallMiB, 5000),
    ],
    edges:
      smallSide === 'right' ? edges([1, 0], [2, 1], [3, 0], [4, 3]) : edges([3, 0], [4, 3], [1, 0], [2, 1]),
  },
});
const twice = (between: string, first = stages[0]): Plan => ({
  hosts: BARE,
  stages: [first, stages[1]],
  query: {
    nodes: [exchange(0, 9000, 1), node(1, between), exchange(2, 9000, ROWS)],
    edges: edges([1, 0], [2, 1]),
  },
});
const rdds = (...operations: string[]): Plan => ({
  hosts: BARE,
  stages: [
    { ...stages[0], operations },
    { ...stages[1], parentIds: [0], operations: ['partitionBy', 'join'] },
  ],
});

test('a small side that was shuffled gets a limit that would broadcast it', () =>
  expect(findingsOf(join('Inner', 40))).toMatchObject([
    {
      id: 'avoidable-shuffle:small-join-side',
      stageIds: [0, 1],
      fix: { conf: { 'spark.sql.autoBroadcastJoinThreshold': '64m' } },
    },
  ]));

test('a limit that is already high enough is left alone', () => {
  const settings = { 'spark.sql.autoBroadcastJoinThreshold': '200m' };
  const [{ fix }] = findingsOf({ ...join('Inner', 40), settings });
  expect([fix.conf, fix.summary]).toEqual([{}, expect.stringContaining('within the limit')]);
});

test('a shuffle that goes straight into another', () =>
  expect(idsOf(twice('Project'))).toEqual(['avoidable-shuffle:shuffled-twice']));

test('map between partitionBy and join is worded as an inference', () =>
  expect(findingsOf(rdds('partitionBy', 'map'))).toMatchObject([
    {
      id: 'avoidable-shuffle:lost-partitioner',
      evidence: { summary: expect.stringContaining('this is an inference') },
      saving: { lowMs: 0 },
    },
  ]));

test.each<[string, Plan]>([
  ['a side too large to broadcast', join('Inner', 700)],
  ['a full outer join', join('FullOuter', 40)],
  ['a left join whose small side is the left', join('LeftOuter', 40, 'left')],
  ['an aggregate between two shuffles', twice('HashAggregate')],
  [
    'a repartition that spreads one input over the cluster',
    twice('Project', { tasks: waves('w1', 1, 36, 40, 4, { ...written, shuffleWriteRecords: ROWS }) }),
  ],
  ['mapValues, which keeps the partitioner', rdds('partitionBy', 'mapValues')],
  ['a join of data that was never partitioned', rdds('textFile', 'map')],
])('is silent on %s', (_what, plan) => expect(idsOf(plan)).toEqual([]));
