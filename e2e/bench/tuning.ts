import { totalmem } from 'node:os';
import { geometricMean } from '../../src-main/analysis/compare/noise';
import { highestBy } from '../../src-main/model/base/statistics';
import { formatShare, MIB } from '../../src-main/model/base/units';
import type { SparkSettings } from '../../src-main/model/run/spark-settings';
import { formatSigned } from '../../src-main/model/tuning/comparison-rows';
import { stopAll } from '../harness/base/child';
import { removeScratchFolders, scratchFolder } from '../harness/base/folders';
import { networkObstacle } from '../harness/network/network';
import { batchJob, tune, type BatchJob } from '../harness/spark/batch-job';
import { startCluster } from '../harness/spark/cluster';
import { pair } from '../harness/spark/cluster-plan';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { settingsFor } from '../lab/cluster-run';
import { markdownTable, seconds } from '../lab/markdown';
import type { Setup } from '../lab/scenarios/scenario';

/** The tuning loop on the lab's cluster, against a grid search and Spark's defaults. Arguments choose jobs by number. */

const LOOP_REPEATS = 3;
const GRID_REPEATS = 2;
const FINAL_REPEATS = 4;

interface Job extends Setup {
  name: string;
  wrong: SparkSettings;
  /** The values to try beside each setting's default. */
  grid: Record<string, string[]>;
}

interface Timed {
  conf: SparkSettings;
  ms: number;
}

const JOBS: Job[] = [
  {
    name: 'broadcast joins off',
    workers: pair(),
    steps: [{ workload: 'price_sales', arguments: { millions: 20, tasks: 6 } }],
    wrong: { 'spark.sql.autoBroadcastJoinThreshold': '-1' },
    grid: { 'spark.executor.memory': ['2g'], 'spark.sql.shuffle.partitions': ['4'] },
  },
  {
    name: 'small heap',
    workers: pair(),
    java: true,
    conf: { 'spark.executor.extraJavaOptions': '-XX:InitialRAMPercentage=100 -XX:+AlwaysPreTouch' },
    steps: [{ workload: 'describe_events', arguments: { entries: 3_100_000, millions: 44, tasks: 16 } }],
    wrong: { 'spark.executor.memory': '512m' },
    grid: { 'spark.executor.memory': ['768m', '2g'] },
  },
  {
    name: 'long locality wait',
    workers: pair(),
    steps: [{ workload: 'score_cached', arguments: { records: 12_000, tasks: 24 } }],
    wrong: { 'spark.locality.wait': '30s' },
    grid: { 'spark.locality.wait': ['0s', '500ms'] },
  },
  {
    name: 'a stranded core, and 2,000 partitions',
    workers: [{ cpus: '0,1', slots: 2 }],
    conf: { 'spark.scheduler.minRegisteredResourcesRatio': '0.5' },
    steps: [
      { workload: 'hash_ids', arguments: { millions: 40, tasks: 8 } },
      { workload: 'group_rows', arguments: { jobs: 1, tasks: 4 } },
    ],
    wrong: {
      ...{ 'spark.executor.cores': '1', 'spark.executor.memory': `${Math.floor(totalmem() / 2 / MIB)}m` },
      ...{ 'spark.sql.adaptive.enabled': 'false', 'spark.sql.shuffle.partitions': '2000' },
    },
    grid: { 'spark.executor.cores': ['1'], 'spark.sql.shuffle.partitions': ['4'] },
  },
];

/** The first point is Spark's defaults. */
function pointsOf(grid: Job['grid']): SparkSettings[] {
  return Object.entries(grid).reduce<SparkSettings[]>(
    (points, [key, values]) => [
      ...points,
      ...values.flatMap((value) => points.map((point) => ({ ...point, [key]: value }))),
    ],
    [{}],
  );
}

const shown = (conf: SparkSettings): string =>
  Object.entries(conf)
    .map(([key, value]) => `\`${key.replace('spark.', '')}=${value}\``)
    .join(' ') || 'defaults';

async function measure(job: Job): Promise<string[]> {
  const dataDir = scratchFolder();
  const cluster = await startCluster(job, dataDir);
  const submit = (conf: SparkSettings): BatchJob =>
    batchJob({ steps: job.steps }, { ...settingsFor(cluster, job), ...conf }, cluster.driverPlace);
  const { best, trials, runs } = await tune(
    submit(job.wrong),
    '--data-dir',
    dataDir,
    '--repeat',
    String(LOOP_REPEATS),
    '--rounds',
    '3',
  );
  for (const { title, decision, judgement } of trials.slice(1))
    console.error(`  ${decision}: ${title}. ${judgement?.summary ?? ''}`);

  const timeInTurns = async (confs: SparkSettings[], repeats: number): Promise<Timed[]> => {
    const points = confs.map((conf) => ({ conf, times: [] as number[] }));
    for (let turn = 0; turn < repeats; turn++) {
      for (const { conf, times } of turn % 2 === 0 ? points : points.toReversed())
        times.push(
          (await tune(submit(conf), '--repeat', '1', '--rounds', '0')).runs[0]?.recorded?.durationMs ?? NaN,
        );
    }
    for (const { conf, times } of points) console.error(`  ${shown(conf)}: ${times.map(seconds).join(', ')}`);
    return points.map(({ conf, times }) => ({ conf, ms: geometricMean(times) }));
  };
  const found = highestBy(await timeInTurns(pointsOf(job.grid), GRID_REPEATS), ({ ms }) => -ms)?.conf ?? {};
  // Luck flatters the runs that chose a winner, so both winners are timed afresh.
  const rivals = Object.keys(found).length > 0 ? [found, {}] : [found];
  const [tuned, winner, defaults = winner] = await timeInTurns(
    [{ ...job.wrong, ...best.conf }, ...rivals],
    FINAL_REPEATS,
  );
  const against = (ms = NaN): string =>
    `${seconds(ms)} (${formatSigned((tuned?.ms ?? NaN) / ms - 1, formatShare) || '0%'})`;
  return [
    job.name,
    `${Math.ceil(runs.filter(({ round }) => round !== 0).length / (2 * LOOP_REPEATS))}, ${trials.slice(1).filter(({ decision }) => decision === 'kept').length} kept`,
    shown(best.conf),
    seconds(tuned?.ms ?? NaN),
    against(
      geometricMean(
        runs.filter(({ trial }) => trial === 0).map(({ recorded }) => recorded?.durationMs ?? NaN),
      ),
    ),
    `${against(winner?.ms)}, ${shown(winner?.conf ?? {})}`,
    against(defaults?.ms),
  ];
}

const obstacle = networkObstacle();
if (obstacle) throw new Error(obstacle);
installSpark(SPARK_4);
const chosen = process.argv.slice(2).map(Number);
const rows: string[][] = [];
for (const job of JOBS.filter((_, place) => chosen.length === 0 || chosen.includes(place + 1))) {
  console.error(job.name);
  try {
    rows.push(await measure(job));
    console.error(`  ${rows.at(-1)?.join(' | ') ?? ''}`);
  } finally {
    await stopAll();
    removeScratchFolders();
  }
}
console.log(
  markdownTable(
    ['Job', 'Rounds', 'The loop set', 'Tuned', 'Misconfigured', 'Best of the grid', 'Defaults'],
    rows,
  ),
);
