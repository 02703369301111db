import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { geometricMean, weigh } from '../../src-main/analysis/compare/noise';
import type { RunSummary } from '../../src-main/hub/runs/api-types';
import { stopAll } from '../harness/base/child';
import { scratchFolder } from '../harness/base/folders';
import { threadCpuMs } from '../harness/base/usage';
import { overTls, serveHub, startAgentFor } from '../harness/product/product';
import { startSparkApp, type SparkApp } from '../harness/spark/spark-app';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { startStandalone } from '../harness/spark/standalone';
import { hashIds } from '../harness/spark/steps';
import { markdownTable, seconds } from '../lab/markdown';
import { runBenchmark } from './run';

/**
 * How much longer a query takes while it is watched. Its tasks and the agent share one core, which the query fills, and
 * the hub has the other. For the unwatched runs hub and agent are suspended. The argument is the runs a side.
 */

const RUNS = Number(process.argv[2] ?? 16);
const WARM_UP_RUNS = 4;
const CATCH_UP_MS = 1200;
const QUERY = hashIds(20, 4);
const onCore = (core: number): string[] => ['taskset', '--cpu-list', String(core)];

async function measure(layout: string, spark: SparkApp, findTasks: string[]): Promise<string[]> {
  const hub = await serveHub([spark.url], scratchFolder(), onCore(1));
  const watchers = [hub.child, startAgentFor(overTls(hub), [], onCore(0))];
  for (let run = 0; run < WARM_UP_RUNS; run++) await spark.run(QUERY);
  const pid = Number.parseInt(execFileSync('pgrep', findTasks, { encoding: 'utf8' }));
  const taskMs = (): number => threadCpuMs(pid, 'Executor task');

  const runs: { isWatched: boolean; wallMs: number; taskMs: number }[] = [];
  for (let run = 0; run < 2 * RUNS; run++) {
    const isWatched = run % 4 === 0 || run % 4 === 3;
    for (const { process } of watchers) process.kill(isWatched ? 'SIGCONT' : 'SIGSTOP');
    await sleep(CATCH_UP_MS);
    const beforeMs = taskMs();
    runs.push({ isWatched, wallMs: await spark.run(QUERY), taskMs: taskMs() - beforeMs });
  }
  for (const { process } of watchers) process.kill('SIGCONT');
  const [run] = await hub.get<RunSummary[]>('/runs');
  if (!run || run.observedMs < Date.now() - 30_000) throw new Error('The hub was not following the job.');
  await stopAll();

  const percent = (value = NaN): string => `${value >= 1 ? '+' : ''}${(100 * (value - 1)).toFixed(1)}%`;
  function change(costOf: (run: (typeof runs)[number]) => number): string {
    const side = (wanted: boolean): number[] =>
      runs.filter(({ isWatched }) => isWatched === wanted).map(costOf);
    const { ratio, interval } = weigh(side(false), side(true));
    return `${percent(ratio)} (${percent(interval?.low)} to ${percent(interval?.high)})`;
  }
  return [
    layout,
    seconds(geometricMean(runs.map(({ wallMs }) => wallMs))),
    change(({ wallMs }) => wallMs),
    // The tasks' own work is the same each time, so this is free of the machine's changing speed.
    change(({ wallMs, taskMs }) => wallMs / taskMs),
  ];
}

await runBenchmark(async () => {
  installSpark(SPARK_4);
  const { masterUrl } = await startStandalone(SPARK_4, {}, 1, onCore(0));
  const apart = await startSparkApp({ 'spark.master': masterUrl }, { prefix: onCore(1) });
  const rows = [
    await measure('Driver apart, as on a cluster', apart, ['-f', `ExecutorBackend.*${apart.appId}`]),
  ];
  const local = await startSparkApp({ 'spark.master': 'local[1]' }, { prefix: onCore(0) });
  rows.push(await measure("Driver on the tasks' only core", local, ['-P', String(local.child.process.pid)]));
  console.log(
    `${markdownTable(['Layout', 'Query', 'Wall clock', "Wall clock for each second of tasks' CPU"], rows)}\n`,
  );
});
