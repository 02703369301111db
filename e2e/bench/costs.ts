import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes, formatCount } from '../../src-main/model/base/units';
import { startCountingProxy } from '../harness/network/counting-proxy';
import { serveHub } from '../harness/product/product';
import { startSparkApp } from '../harness/spark/spark-app';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { runBenchmark } from './run';

/** What following costs a driver as its history grows. */

const SETTLE_MS = 10_000;
const POLLING_MS = 10_000;

const row = (what: string, figure: string): void => {
  console.log(`| ${what} | ${figure} |`);
};

async function pollingCost(): Promise<void> {
  const spark = await startSparkApp({});
  const proxy = await startCountingProxy(spark.url);
  await (await serveHub()).send('POST', '/sources', { url: proxy.url });
  async function measure(when: string): Promise<void> {
    await sleep(SETTLE_MS);
    proxy.take();
    await sleep(POLLING_MS);
    const { passes, requests, bytes } = proxy.take();
    row(
      `One pass over a driver ${when}`,
      `${formatCount(requests / passes)} requests, ${formatBytes(bytes / passes)}`,
    );
  }
  await measure('that has run nothing');
  await spark.run({ workload: 'small_jobs', arguments: { jobs: 20, tasks: 100 } });
  await measure('after 20 queries and 2,000 tasks');
  await spark.run({ workload: 'small_jobs', arguments: { jobs: 180, tasks: 100 } });
  await measure('after 200 queries and 20,000 tasks');
  proxy.close();
}

installSpark(SPARK_4);
console.log('| Cost | Measured |\n| --- | --- |');
await runBenchmark(pollingCost);
console.log();
