import { refusals } from '../../src-main/analysis/facts/settings/refusals';
import { MIB } from '../../src-main/model/base/units';
import type { ClusterPlan, PartitionPlan } from '../../src-main/model/planning/plan';
import type { SparkSettings } from '../../src-main/model/run/spark-settings';
import { stopAll, waitFor } from '../harness/base/child';
import { removeScratchFolders } from '../harness/base/folders';
import { CLI, runToEnd } from '../harness/product/product';
import { probeSpark } from '../harness/spark/probe';
import { installSpark, SPARK_3, SPARK_4 } from '../harness/spark/spark-install';
import { startYarn } from '../harness/spark/yarn';
import { installYarn } from '../harness/spark/yarn-install';
import { markdownTable } from '../lab/markdown';

/** The planner's memory model and the checker's refusals, against real Spark and real YARN. */

const VERSIONS = [SPARK_4, SPARK_3];
const ON_A_WORKER = "--master 'local-cluster[1,2,8192]'";
const EXECUTORS: [heap: string, fraction: string, offHeap: string, collector: string][] = [
  ['4g', '0.6', '0', 'G1'],
  ['1536m', '0.8', '512m', 'G1'],
  ['4g', '0.6', '0', 'Serial'],
  ['4g', '0.6', '0', 'Parallel'],
];
const REFUSED: SparkSettings[] = [
  { 'spark.executor.memory': '1.5g' },
  { 'spark.executor.memory': '4096' },
  { 'spark.executor.memory': '400m' },
  { 'spark.executor.extraJavaOptions': '-Xmx2g' },
  { 'spark.executor.extraJavaOptions': '-Dspark.a=b' },
  { 'spark.memory.fraction': '1.5' },
  { 'spark.memory.offHeap.enabled': 'true' },
  { 'spark.executor.cores': '1', 'spark.task.cpus': '2' },
  { 'spark.executor.heartbeatInterval': '120s' },
  { 'spark.dynamicAllocation.enabled': 'true', 'spark.dynamicAllocation.shuffleTracking.enabled': 'false' },
  {
    'spark.dynamicAllocation.enabled': 'true',
    'spark.dynamicAllocation.minExecutors': '2',
    'spark.dynamicAllocation.maxExecutors': '1',
  },
];
/** The launcher reads these, so each needs a process of its own. */
const REFUSED_AT_LAUNCH: SparkSettings[] = [
  { 'spark.driver.memory': '1gb' },
  { 'spark.driver.memory': '1024' },
  { 'spark.driver.extraJavaOptions': '-Xmx1g' },
];

async function planned<Plan>(line: string): Promise<Plan> {
  return JSON.parse((await runToEnd([...CLI, 'plan', ...line.split(' '), '--json'])).stdout) as Plan;
}

async function pools(): Promise<void> {
  const sessions = EXECUTORS.map(([heap, fraction, offHeap, collector]) => ({
    'spark.executor.memory': heap,
    'spark.memory.fraction': fraction,
    'spark.memory.offHeap.enabled': String(offHeap !== '0'),
    'spark.memory.offHeap.size': offHeap,
    'spark.executor.extraJavaOptions': `-XX:+Use${collector}GC`,
  }));
  const rows: string[][] = [];
  for (const [heap, fraction, offHeap, collector] of EXECUTORS) {
    const line = `partitions --executor-cores 1 --dataset 1g --executor-memory ${heap} --memory-fraction ${fraction} --off-heap ${offHeap}`;
    rows.push([
      heap,
      fraction,
      offHeap,
      collector,
      String((await planned<PartitionPlan>(line)).model.unifiedMiB),
    ]);
  }
  for (const version of VERSIONS) {
    const real = await probeSpark(ON_A_WORKER, { sessions }, version);
    real.sessions.forEach(({ poolBytes, refusal }, at) =>
      rows[at]?.push(poolBytes ? (poolBytes / MIB).toFixed(1) : String(refusal)),
    );
  }
  console.log(
    `${markdownTable(['Heap', 'Fraction', 'Off-heap', 'Collector', 'Model', ...VERSIONS], rows)}\n`,
  );
}

async function refusedByBoth(): Promise<void> {
  for (const version of VERSIONS) {
    const { sessions } = await probeSpark(ON_A_WORKER, { sessions: REFUSED }, version);
    const bySpark = sessions.map(({ refusal }) => refusal !== undefined);
    for (const conf of REFUSED_AT_LAUNCH) {
      const options = Object.entries(conf).map((pair) => `--conf ${pair.join('=')}`);
      bySpark.push(
        await probeSpark(options.join(' '), {}, version).then(
          () => false,
          () => true,
        ),
      );
    }
    const all = [...REFUSED, ...REFUSED_AT_LAUNCH];
    const disputed = all.filter((conf, at) => !bySpark[at] || refusals(conf, version).length === 0);
    console.log(
      `Spark ${version} and plan check both refuse ${all.length - disputed.length} of ${all.length}. The others: ${JSON.stringify(disputed)}\n`,
    );
  }
}

async function containers(): Promise<void> {
  const line =
    'cluster --manager yarn --nodes 1 --cores 8 --memory 8g --reserve-memory 0 --max-container-cores 4 --python-memory 0.5g --off-heap 300m';
  const { conf, model } = await planned<ClusterPlan>(line);
  const yarn = await startYarn();
  yarn.submit(conf);
  const booked = await waitFor(
    'the executors',
    async () => {
      const answer = await fetch(`${yarn.url}/ws/v1/cluster/metrics`);
      const { clusterMetrics } = (await answer.json()) as {
        clusterMetrics: { containersAllocated: number; allocatedMB: number };
      };
      return clusterMetrics.containersAllocated > model.executors ? clusterMetrics : undefined;
    },
    120_000,
  );
  console.log(
    `plan ${line}: ${model.executors} executors of ${model.containerMiB} MiB and a driver of ${model.driverMiB}. YARN granted ${booked.containersAllocated} containers of ${booked.allocatedMB} MiB in all.`,
  );
}

try {
  for (const version of VERSIONS) installSpark(version);
  installYarn();
  await pools();
  await refusedByBoth();
  await containers();
} finally {
  await stopAll();
  removeScratchFolders();
}
