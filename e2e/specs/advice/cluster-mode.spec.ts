import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { start, waitFor } from '../../harness/base/child';
import { PROJECT, scratchFolder } from '../../harness/base/folders';
import { CLI } from '../../harness/product/product';
import { tune, type BatchJob } from '../../harness/spark/batch-job';
import { startHistoryServer } from '../../harness/spark/history-server';
import { QUICK_JVM, sparkEnvironment } from '../../harness/spark/spark-app';
import { SPARK_4 } from '../../harness/spark/spark-install';
import { startStandalone } from '../../harness/spark/standalone';
import { startYarn } from '../../harness/spark/yarn';
import { expect, needs, test } from '../fixtures/test.fixture';

needs('spark', 'jdk');

function napJob(options: string[], env: NodeJS.ProcessEnv) {
  const [folder, spark] = [scratchFolder(), sparkEnvironment({})];
  const source = join(PROJECT, 'e2e', 'harness', 'spark', 'jobs', 'Nap.java');
  execFileSync('javac', ['-proc:none', '-cp', join(spark.SPARK_HOME!, 'jars', '*'), '-d', folder, source]);
  execFileSync('jar', ['cf', 'nap.jar', 'Nap.class'], { cwd: folder });
  const submit = [
    join(spark.SPARK_HOME!, 'bin', 'spark-submit'),
    '--deploy-mode',
    'cluster',
    '--class',
    'Nap',
    ...options,
  ];
  return (seconds: number): BatchJob => ({
    command: [...submit, join(folder, 'nap.jar'), String(seconds)],
    env: { ...spark, SPARK_SUBMIT_OPTS: QUICK_JVM, STOKEHOLD_DATA_DIR: scratchFolder(), ...env },
    prefix: [],
  });
}

const flagsOf = (conf: Record<string, string>) =>
  Object.entries(conf).flatMap((pair) => ['--conf', pair.join('=')]);
const ONCE = ['--repeat', '1', '--rounds', '0'];

async function interrupt({ command, env }: BatchJob, flags: string[], isRunning: () => Promise<boolean>) {
  const loop = start([...CLI, 'tune', '--yes', ...flags, '--', ...command], env);
  await waitFor('the job to run', isRunning, 120_000, 500);
  loop.process.kill('SIGINT');
  expect(await loop.exited).toBe(130);
  expect(loop.errors()).not.toContain('could not be killed');
}

test('standalone cluster mode: the run is captured whole, a failed driver is told, and Ctrl-C kills the driver', async () => {
  const { masterUrl, uiUrl } = await startStandalone(SPARK_4, {}, 2);
  const quick = { 'spark.driver.extraJavaOptions': QUICK_JVM, 'spark.executor.extraJavaOptions': QUICK_JVM };
  const job = napJob(['--master', masterUrl, ...flagsOf(quick)], {});
  const place = ['--log-dir', scratchFolder()];
  await expect(tune(job(0), ...ONCE)).rejects.toThrow(/In cluster mode .* --history .* --log-dir/);

  const { runs } = await tune(job(0), ...ONCE, ...place);
  expect(runs).toMatchObject([{ failure: null, recorded: { app: { id: expect.stringMatching(/^app-/) } } }]);
  await expect(tune(job(-1), ...ONCE, ...place)).rejects.toThrow('state ended as FAILED');

  const master = async () => (await fetch(`${uiUrl}/json/`)).json();
  await interrupt(job(600), place, async () => (await master()).activeapps.length > 0);
  await expect
    .poll(async () => (await master()).completeddrivers.map(({ state }) => state).sort())
    .toEqual(['FAILED', 'FINISHED', 'KILLED']);
});

test('YARN cluster mode: the run comes from a History Server, and Ctrl-C kills the application', async () => {
  needs('yarn');
  const logs = scratchFolder();
  const [yarn, history] = await Promise.all([startYarn(), startHistoryServer(logs)]);
  const job = napJob(
    ['--master', 'yarn', ...flagsOf({ ...yarn.settings, 'spark.eventLog.dir': `file:${logs}` })],
    yarn.env,
  );
  const place = ['--history', history.url];

  const { runs } = await tune(job(0), ...ONCE, ...place);
  expect(runs).toMatchObject([
    { failure: null, recorded: { app: { id: expect.stringMatching(/^application_/), attemptId: '1' } } },
  ]);

  const states = async () =>
    (await (await fetch(`${yarn.url}/ws/v1/cluster/apps`)).json()).apps.app.map(({ state }) => state).sort();
  await interrupt(job(600), place, async () => (await states()).includes('RUNNING'));
  await expect.poll(states).toEqual(['FINISHED', 'KILLED']);
});
