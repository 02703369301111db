import { expect, test } from 'vitest';
import { exportLines } from '../../../model/planning/conf-export';
import { readConf } from '../../../sources/spark-conf/read-conf';
import { planCluster } from '../cluster';
import { ask, type Texts } from '../request.fixture';
import { checkConf } from './check';

const check = (text: string, given: Texts = {}) => checkConf(readConf('FILE', Buffer.from(text)), ask(given));
const brief = (text: string, given?: Texts) =>
  check(text, given).problems.map(({ severity, cause }) => `${severity} ${cause}`);
const NODES = { nodes: 4, cores: 16, memory: '64g' };
const onYarn = (options: string) => `spark-submit --master yarn ${options} a.jar`;

test.each([
  ['spark.executor.memory', '1.5g', '1536m'],
  ['spark.executor.memory', '16 GiB', '16g'],
  ['spark.executor.memory', '"4g"', '4g'],
  ['spark.executor.memory', '4g # for the join', '4g'],
  ['spark.executor.memory', '4096', '4g'],
  ['spark.executor.memory', '8', '8g'],
  ['spark.driver.memory', '4gb', '4g'],
  ['spark.network.timeout', '2.5 minutes', '150s'],
  ['spark.sql.shuffle.partitions', '2,000', '2000'],
  ['spark.memory.fraction', '70%', '0.7'],
  ['spark.speculation', 'yes', 'true'],
])('%s of %s is refused, and corrected', (key, value, meant) => {
  expect(check(`\n${key} ${value}`)).toMatchObject({
    conf: { [key]: meant },
    problems: [{ severity: 'critical', cause: 'refused', key, line: 2 }],
  });
  expect(brief(`${key} ${meant}`)).toEqual([]);
});

test.each<[string, string, Texts?]>([
  ['spark.storage.memoryFraction 0.6', 'warning removed'],
  ['spark.executor.memroy 4g', 'warning misspelt'],
  ['Spark.executor.memory 4g', 'warning misspelt'],
  ['spark.master yarn\nexecutor.memory 4g', 'warning misspelt'],
  ['spark.master yarn\nfs.s3a.endpoint x', 'warning ignored'],
  ['spark.scheduler.maxRegisteredResourcesWaitingTime 3', 'warning unitless'],
  ['spark.executor.cores 2\nspark.executor.cores 4', 'warning ignored'],
  ['spark.memory.offHeap.enabled true', 'critical refused'],
  ['spark.executor.extraJavaOptions -Xmx4g', 'critical refused'],
  ['spark.master yarn\nspark.task.cpus 2', 'critical refused'],
  ['spark.executor.heartbeatInterval 200s', 'critical refused'],
  ['spark.dynamicAllocation.enabled true', 'critical refused', { sparkVersion: '3.3' }],
  ['spark.master spark://m\nspark.executor.instances 4', 'warning ignored'],
  ['spark.master spark://m\nspark.cores.max 10\nspark.executor.cores 4', 'warning packing'],
])('%j is a %s', (text, problem, given) => expect(brief(text, given)).toEqual([problem]));

test.each<[string, Texts, RegExp]>([
  [
    '--num-executors 10 --executor-cores 4',
    NODES,
    /10 executors on 4 nodes put 3 on some and 2 on others.*=8 or .*=12/,
  ],
  ['--num-executors 20 --executor-cores 4', NODES, /the nodes hold 16/],
  [
    '--num-executors 8 --executor-cores 2 --executor-memory 24g',
    NODES,
    /75% of its cores unused: its memory is full.*heap of 6g it would hold 8/,
  ],
  ['--num-executors 4 --executor-cores 9', NODES, /44% of its cores unused/],
  [
    '--executor-memory 50g --conf spark.executor.pyspark.memory=8g',
    NODES,
    /needs 63 GiB \(.*8 GiB for Python\).*up to 45568m/,
  ],
  ['--executor-memory 8g', { maxContainerMemory: '8g' }, /needs 9 GiB .* largest container/],
  ['--num-executors 20 --executor-cores 4', { queueCores: 50 }, /quota holds 12/],
])('%s does not pack', (options, given, message) =>
  expect(check(onYarn(options), given).problems.map(({ problem, remedy }) => `${problem} ${remedy}`)).toEqual(
    [expect.stringMatching(message)],
  ),
);

test('an option of its own outranks --conf wherever it stands', () =>
  expect(check(onYarn('--executor-memory 2g --conf spark.executor.memory=8g'))).toMatchObject({
    settings: { 'spark.executor.memory': '2g' },
    problems: [{ problem: expect.stringContaining('--executor-memory counts') }],
  }));

test('variables are not judged, and secrets are not repeated', () => {
  const result = check(
    onYarn('--executor-memory $MEM --conf spark.db.password=hunter2 --conf spark.db.password=hunter3'),
    NODES,
  );
  expect(result.problems.map(({ cause }) => cause)).toEqual(['ignored']);
  expect(result.notes.join()).toContain('spark.executor.memory come from variables');
  expect(JSON.stringify(result)).not.toContain('hunter');
});

test("the planner's own exports pass on the cluster that they are for", () => {
  for (const manager of ['standalone', 'yarn', 'kubernetes'])
    for (const more of [{}, { python: true, dynamic: true }, { cores: 48, offHeap: '2g' }, { cores: 8 }])
      for (const format of ['flags', 'defaults'] as const) {
        const given = { ...NODES, manager, ...more };
        expect(check(exportLines(planCluster(ask(given)).conf, format).join('\n'), given).problems).toEqual(
          [],
        );
      }
});
