import { expect, test } from 'vitest';
import { MIB } from '../base/units';
import {
  executorFootprintBytes,
  sizeSetting,
  sparkAtLeast,
  submitFlags,
  timeSettingMs,
} from './spark-settings';

test('sizes and times are read as Spark reads them', () => {
  expect(['4G', '512mb', '100', '7b', '1.5g', '2GiB'].map((a) => sizeSetting({ a }, 'a', MIB))).toEqual([
    4096 * MIB,
    512 * MIB,
    100 * MIB,
    7,
    undefined,
    undefined,
  ]);
  expect(['3', '3s', '2min', '0', '3 s'].map((a) => timeSettingMs({ a }, 'a'))).toEqual([
    3,
    3000,
    120_000,
    0,
    undefined,
  ]);
});

test('an executor takes its heap, overhead, off-heap and Python memory', () => {
  expect(executorFootprintBytes({}, 1024 * MIB) / MIB).toBe(1408);
  const settings = {
    'spark.memory.offHeap.enabled': 'true',
    'spark.memory.offHeap.size': '1g',
    'spark.executor.pyspark.memory': '512',
  };
  expect(executorFootprintBytes(settings, 10_000 * MIB) / MIB).toBe(10_000 + 1000 + 1024 + 512);
});

test("vendors' versions compare, and an unknown one promises nothing", () => {
  expect(['3.0.1-amzn-0', '4.1.4', '2.4.8', undefined].map((version) => sparkAtLeast(version, 3, 0))).toEqual(
    [true, true, false, false],
  );
});

test('flags are quoted where a shell would read them otherwise', () => {
  expect(submitFlags({ a: '1g', b: 'local[2]', c: "it's $HOME" })).toEqual([
    '--conf a=1g',
    "--conf 'b=local[2]'",
    `--conf 'c=it'\\''s $HOME'`,
  ]);
});
