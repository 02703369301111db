import { setTimeout as sleep } from 'node:timers/promises';
import { geometricMean, weigh } from '../../src-main/analysis/compare/noise';
import type { RunSummary } from '../../src-main/hub/api-types';
import { scratchFolder } from '../lab/folders';
import { seconds } from '../lab/markdown';
import { overTls, serveHub, startAgentFor } from '../lab/product';
import { hashIds } from '../lab/scenarios/steps';
import { startSparkApp } from '../lab/spark-app';
import { installSpark, SPARK_4 } from '../lab/spark-install';
import { runBenchmark } from './run';

/**
 * How much longer a query takes while it is watched. Spark and the agent share one core, which the query fills, and the
 * hub has the other. For the unwatched runs both are suspended. The argument is the runs a side.
 */

const RUNS = Number(process.argv[2] ?? 60);
const WARM_UP_RUNS = 6;
const CATCH_UP_MS = 500;
const QUERY = hashIds(6, 4);
const onCore = (core: number): string[] => ['taskset', '--cpu-list', String(core)];

await runBenchmark(async () => {
  installSpark(SPARK_4);
  const spark = await startSparkApp({ 'spark.master': 'local[1]' }, { prefix: onCore(0) });
  const hub = await serveHub([spark.url], scratchFolder(), onCore(1));
  const watchers = [hub.child, startAgentFor(overTls(hub), [], onCore(0))];
  for (let run = 0; run < WARM_UP_RUNS; run++) await spark.run(QUERY);

  const [unwatched, watched]: [number[], number[]] = [[], []];
  for (let run = 0; run < 2 * RUNS; run++) {
    const isWatched = run % 4 === 0 || run % 4 === 3;
    for (const { process } of watchers) process.kill(isWatched ? 'SIGCONT' : 'SIGSTOP');
    await sleep(CATCH_UP_MS);
    (isWatched ? watched : unwatched).push(await spark.run(QUERY));
  }
  for (const { process } of watchers) process.kill('SIGCONT');
  const [run] = await hub.get<RunSummary[]>('/runs');
  if (!run || run.observedMs < Date.now() - 30_000) throw new Error('The hub was not following the job.');
  const { ratio, interval } = weigh(unwatched, watched);
  const percent = (value = NaN): string => `${value >= 1 ? '+' : ''}${(100 * (value - 1)).toFixed(1)}%`;
  console.log(
    `A query of ${seconds(geometricMean(unwatched))} took ${percent(ratio)} while watched ` +
      `(95% interval ${percent(interval?.low)} to ${percent(interval?.high)}, from ${RUNS} runs a side).\n`,
  );
});
