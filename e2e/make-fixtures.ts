import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { contentOf } from '../src-main/sources/event-log/files/log-file';
import { survey } from '../src-main/sources/event-log/files/survey';
import { start, stopAll, waitFor } from './harness/base/child';
import { PROJECT, removeScratchFolders, scratchFolder } from './harness/base/folders';
import { startHistoryServer } from './harness/spark/history-server';
import { createNeutralHome } from './harness/spark/neutral-home';
import { sparkEnvironment, type Step } from './harness/spark/spark-app';
import { installSpark, PYTHON, SPARK_3, SPARK_4 } from './harness/spark/spark-install';

/**
 * Has real Spark write the event logs that the unit tests read, and a real History Server say what is in them.
 * A log names the folders that Spark ran in, so everything runs from a temporary one. Linux only.
 * Arguments name the fixtures to write; without any, all are.
 */

const FIXTURES = join(PROJECT, 'src-main', 'sources', 'event-log', 'fixtures');
const SMALL: Step[] = [
  { workload: 'join_and_cache' },
  { workload: 'fail_once', arguments: { message: '第一次 attempt' } },
];

interface Fixture {
  version: string;
  conf: Record<string, string>;
  steps: Step[];
  /** Kill the driver during the last step. */
  killed?: boolean;
}

const single = (codec: string): Record<string, string> => ({
  'spark.eventLog.rolling.enabled': 'false',
  'spark.eventLog.compress': 'true',
  'spark.eventLog.compression.codec': codec,
});

const PLANS: Record<string, Fixture> = {
  'rolling-zstd': {
    version: SPARK_4,
    conf: { 'spark.eventLog.logBlockUpdates.enabled': 'true' },
    steps: SMALL,
  },
  lz4: { version: SPARK_3, conf: single('lz4'), steps: SMALL },
  snappy: { version: SPARK_4, conf: single('snappy'), steps: SMALL },
  lzf: { version: SPARK_3, conf: single('lzf'), steps: SMALL },
  'killed-driver': {
    version: SPARK_4,
    // With next to no buffer, the file ends inside a frame.
    conf: { ...single('zstd'), 'spark.eventLog.buffer.kb': '1k' },
    steps: [
      { workload: 'naps', arguments: { seconds: [0, 0] } },
      { workload: 'naps', arguments: { seconds: [600, ...Array<number>(100).fill(0)] } },
    ],
    killed: true,
  },
  'retried-stage': {
    version: SPARK_4,
    conf: { ...single('zstd'), 'spark.master': 'local-cluster[2,1,1024]', 'spark.task.maxFailures': '8' },
    steps: [{ workload: 'lose_executors' }],
  },
  compacted: {
    version: SPARK_4,
    conf: { 'spark.eventLog.rolling.maxFileSize': '2m' },
    steps: [{ workload: 'small_jobs', arguments: { jobs: 30, tasks: 50 } }],
  },
};

async function runSpark(
  name: string,
  { version, conf, steps, killed }: Fixture,
  logDir: string,
): Promise<void> {
  const { folder: home, env: neutral } = createNeutralHome(version);
  const settings = {
    'spark.app.name': name,
    'spark.master': 'local[2,2]',
    'spark.ui.enabled': 'false',
    'spark.eventLog.enabled': 'true',
    'spark.eventLog.dir': logDir,
    'spark.driver.extraJavaOptions': `-Duser.home=${home} -Duser.name=spark`,
    ...conf,
  };
  const env = {
    ...sparkEnvironment({ version }),
    ...neutral,
    SPARK_LOCAL_HOSTNAME: 'localhost',
  };
  const driver = start([PYTHON, join(home, 'driver.py'), JSON.stringify(settings)], env, home);
  driver.process.stdin.end(steps.map((step) => `${JSON.stringify(step)}\n`).join(''));
  for (let done = killed ? 1 : 0; done < steps.length; done++) await driver.line(/^{"tookMs"/);
  await (killed ? sleep(25_000) : driver.exited);
  await driver.stop('SIGKILL');
}

async function checkNeutral(path: string): Promise<void> {
  for (const piece of (await survey([{ path }])).logs.flatMap(({ pieces }) => pieces)) {
    const content = await buffer(contentOf(piece, { onDamage: () => undefined }));
    const leaked = [PROJECT, `${homedir()}/`].find((text) => content.includes(text));
    if (leaked) throw new Error(`${piece.name} names ${leaked}.`);
  }
}

const pick = (rows: Record<string, unknown>[], fields: string): object[] =>
  rows.map((row) => Object.fromEntries(fields.split(' ').map((field) => [field, row[field]])));

/** Only the fields that the tests compare, which keeps the answers small. */
async function historyOf(url: string, name: string): Promise<object> {
  const get = async (path: string): Promise<Record<string, unknown>[]> =>
    (await fetch(`${url}/api/v1/applications${path}`)).json() as Promise<Record<string, unknown>[]>;
  const app = await waitFor(`${name} to be listed`, async () =>
    (await get('')).find((each) => each.name === name),
  );
  const root = `/${String(app.id)}`;
  return {
    appId: app.id,
    jobs: pick(await get(`${root}/jobs`), 'jobId status stageIds'),
    stages: pick(
      await get(`${root}/stages`),
      'stageId attemptId status numTasks numCompleteTasks numFailedTasks numKilledTasks submissionTime completionTime ' +
        'executorRunTime inputBytes outputBytes shuffleReadBytes shuffleWriteBytes diskBytesSpilled',
    ),
    executors: pick(await get(`${root}/allexecutors`), 'id totalCores maxTasks maxMemory addTime removeTime'),
  };
}

try {
  installSpark(SPARK_3);
  installSpark(SPARK_4);
  const logDir = scratchFolder();
  const logNames = new Map<string, string>();
  const wanted = process.argv.slice(2);
  for (const [name, fixture] of Object.entries(PLANS).filter(
    ([each]) => wanted.length === 0 || wanted.includes(each),
  )) {
    console.error(`Writing ${name}…`);
    await runSpark(name, fixture, logDir);
    logNames.set(
      name,
      readdirSync(logDir).find(
        (entry) => !entry.startsWith('.') && ![...logNames.values()].includes(entry),
      ) ?? '',
    );
  }
  const { url } = await startHistoryServer(logDir, {
    'spark.history.fs.eventLog.rolling.maxFilesToRetain': '1',
  });
  const compacted = logNames.get('compacted');
  if (compacted)
    await waitFor('compaction', () =>
      readdirSync(join(logDir, compacted)).some((entry) => entry.endsWith('.compact')),
    );
  await sleep(2000);
  for (const [name, logName] of logNames) {
    const folder = join(FIXTURES, name);
    await checkNeutral(join(logDir, logName));
    if (existsSync(folder)) rmSync(folder, { recursive: true });
    cpSync(join(logDir, logName), join(folder, logName), {
      recursive: true,
      filter: (path) => !basename(path).startsWith('.'),
    });
    writeFileSync(`${folder}.json`, `${JSON.stringify(await historyOf(url, name))}\n`);
  }
} finally {
  await stopAll();
  removeScratchFolders();
}
