import { expect, test } from 'vitest';
import { allBusy, BARE, findingsOf } from '../../constructed.fixture';

const review = (settings: Record<string, string>, sparkVersion = '3.5.5') =>
  findingsOf({ hosts: BARE, stages: [{ tasks: allBusy(0, 4, 1) }], settings, app: { sparkVersion } });
const WAIT = 'spark.scheduler.maxRegisteredResourcesWaitingTime';

test.each<[string, Record<string, string>, object]>([
  ['removed', { 'spark.storage.memoryFraction': '0.6', 'spark.shuffle.memoryFraction': '0.2' }, {}],
  ['misspelt', { 'spark.sql.shuffle.partition': '900' }, { 'spark.sql.shuffle.partitions': '900' }],
  ['misspelt', { 'spark.executor.memoryoverhead': '2g' }, { 'spark.executor.memoryOverhead': '2g' }],
  ['misspelt', { 'spark.shuffle.partitions': '900' }, { 'spark.sql.shuffle.partitions': '900' }],
  ['misspelt', { 'spark.executor.core': '2', 'spark.executor.cores': '4' }, {}],
  ['unitless', { [WAIT]: '3' }, { [WAIT]: '3s' }],
  [
    'unitless',
    { 'spark.sql.autoBroadcastJoinThreshold': '50' },
    { 'spark.sql.autoBroadcastJoinThreshold': '50m' },
  ],
  ['contradictory', { 'spark.scheduler.minRegisteredResourcesRatio': '0.8' }, {}],
  ['contradictory', { 'spark.memory.offHeap.size': '2g' }, {}],
  ['contradictory', { 'spark.executor.cores': '5', 'spark.task.cpus': '2' }, { 'spark.executor.cores': '4' }],
  [
    'contradictory',
    { 'spark.executor.heartbeatInterval': '500s', 'spark.network.timeout': '600' },
    { 'spark.executor.heartbeatInterval': '10s' },
  ],
  [
    'contradictory',
    { 'spark.sql.adaptive.enabled': 'false', 'spark.sql.adaptive.skewJoin.enabled': 'true' },
    { 'spark.sql.adaptive.enabled': 'true' },
  ],
])('finds %s in %o', (cause, settings, conf) =>
  expect(review(settings).map(({ id, severity, fix }) => [id, severity, fix.conf])).toEqual([
    [`settings:${cause}`, 'info', conf],
  ]),
);

test.each<[string, Record<string, string>, string?]>([
  ['a key that this version still reads', { 'spark.storage.memoryFraction': '0.6' }, '1.5.2'],
  [
    'legacy mode, while there was one',
    { 'spark.storage.memoryFraction': '0.6', 'spark.memory.useLegacyMode': 'true' },
    '2.4.8',
  ],
  ["a vendor's defaults", { 'spark.storage.memoryFraction': '0.5', 'spark.databricks.cloudProvider': 'AWS' }],
  ["a library's own keys", { 'spark.rapids.sql.enabled': 'true', 'spark.myapp.partitions': '4' }],
  [
    'bare numbers that make sense',
    { [WAIT]: '30000', 'spark.locality.wait': '0', 'spark.executor.memoryOverhead': '2048' },
  ],
  [
    'a ratio that YARN heeds',
    { 'spark.master': 'yarn', 'spark.scheduler.minRegisteredResourcesRatio': '0.8' },
  ],
])('is silent on %s', (_what, settings, version) => expect(review(settings, version)).toEqual([]));
