import { setTimeout as sleep } from 'node:timers/promises';
import { WINDOW_OPEN } from '../src-main/hub/process/launch';
import { InputError, messageOf } from '../src-main/model/base/errors';
import { formatDuration } from '../src-main/model/base/units';
import { start, stopAll } from './harness/base/child';
import { removeScratchFolders, scratchFolder } from './harness/base/folders';
import { CLI, runToEnd } from './harness/product/product';
import { startSparkApp } from './harness/spark/spark-app';
import { installSpark, SPARK_4 } from './harness/spark/spark-install';
import { exportEvents } from './harness/spark/steps';

/** `npm run demo`: a real job with a real flaw, diagnosed live, and then the same work with the fix. */

const EXPORT_MILLIONS = 40;

async function demo(): Promise<void> {
  installSpark(SPARK_4);
  console.error('Starting Spark…');
  const spark = await startSparkApp({ 'spark.app.name': 'Nightly event export' });
  const dataDir = scratchFolder();
  const app = start([...CLI, spark.url, '--data-dir', dataDir, '--port', '0', '--no-discover']);
  app.process.stdout.pipe(process.stdout);
  app.process.stderr.pipe(process.stderr);
  await Promise.race([
    app.line(/^Dashboard/),
    new Promise<void>((resolve) => {
      app.process.stderr.on('data', () => {
        if (app.errors().includes(WINDOW_OPEN)) resolve();
      });
    }),
  ]);

  const work = async (): Promise<void> => {
    console.error('First a healthy stage, then an export that writes each record without a buffer…');
    await spark.run({
      workload: 'hash_ids',
      arguments: { millions: 50, tasks: 8 },
      description: 'Hash user ids',
    });
    const flawedMs = await spark.run({
      ...exportEvents(0, EXPORT_MILLIONS),
      description: 'Export events, unbuffered',
    });
    await sleep(2000);
    console.log(`\n${(await runToEnd([...CLI, 'analyze', spark.appId, '--data-dir', dataDir])).stdout}`);
    const fixedMs = await spark.run({
      ...exportEvents(65_536, EXPORT_MILLIONS),
      description: 'Export events, buffered',
    });
    console.log(
      `The export took ${formatDuration(flawedMs)} without a buffer and ${formatDuration(fixedMs)} with one.`,
    );
    await sleep(2000);
    await spark.finish();
    console.error(
      'Spark has finished, and the run stays on screen. Close the window or press Ctrl-C to end the demo.',
    );
    await app.exited;
  };
  await Promise.race([work(), app.exited]);
}

async function end(): Promise<void> {
  await stopAll();
  removeScratchFolders();
  process.exit();
}

let interrupted = false;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    interrupted = true;
    void end();
  });
}
await demo().catch((error: unknown) => {
  if (interrupted) return;
  console.error(messageOf(error));
  process.exitCode = error instanceof InputError ? 2 : 1;
});
await end();
