import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isUnderWay, type ImportView } from '../../src-main/hub/imports/api-types';
import { maximum, quantile } from '../../src-main/model/base/statistics';
import { formatCount } from '../../src-main/model/base/units';
import type { Report } from '../../src-main/model/diagnosis/report';
import type { Stage } from '../../src-main/model/run/run';
import { stopAll, waitFor, type Child } from '../harness/base/child';
import { removeScratchFolders, scratchFolder } from '../harness/base/folders';
import { CLI, runToEnd, serveHub } from '../harness/product/product';
import { startHistoryServer } from '../harness/spark/history-server';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { realRunLines, writeLargeLog, type LargeLog } from './large-log';

/** How fast event logs open, beside Spark's History Server, and how that grows. Linux only. */

const REPEATS = 3;
/** Makes the command report its own peak memory as it exits. */
const PEAK_PROBE = `data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`;

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
const megabytes = (bytes: number): string => `${formatCount(Math.round(bytes / 1e6))} MB`;
const median = (values: number[]): number => quantile(values, 0.5);
const spread = (times: number[]): string =>
  `${seconds(median(times))} (${seconds(Math.min(...times))} to ${seconds(maximum(times))})`;
const row = (...cells: string[]): void => {
  console.log(`| ${cells.join(' | ')} |`);
};

function peakBytes(child: Child): number {
  return (
    1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.process.pid ?? 0}/status`, 'utf8'))?.[1])
  );
}

function check(what: string, found: number, expected: number): void {
  if (found !== expected) throw new Error(`${what} gave ${found} where the log has ${expected}.`);
}

interface Timing {
  ms: number;
  peakBytes: number;
}

/** From asking a running hub to open the log until it has served the stages. Meanwhile its API is timed. */
async function openInHub(
  path: string,
  log: LargeLog,
): Promise<Timing & { diagnosedMs: number; slowestAnswerMs: number }> {
  const hub = await serveHub();
  // Like the History Server, it has finished starting before it is asked.
  await sleep(1000);
  const answersMs: number[] = [];
  const beganMs = performance.now();
  await hub.send('POST', '/imports', { paths: [path] });
  let view: ImportView;
  do {
    await sleep(50);
    const askedMs = performance.now();
    view = await hub.get<ImportView>('/imports/1');
    answersMs.push(performance.now() - askedMs);
  } while (isUnderWay(view));
  const run = `/runs/${view.runIds[0] ?? 0}`;
  const stages: Stage[] = [];
  for (let more = true; more;) {
    const page = await hub.get<Stage[]>(`${run}/stages?offset=${stages.length}`);
    more = page.length > 0;
    stages.push(...page);
  }
  const ms = performance.now() - beganMs;
  check('The hub', stages.filter(({ status }) => status === 'succeeded').length, log.stages);
  await hub.get(`${run}/report`);
  const diagnosedMs = performance.now() - beganMs;
  await hub.get(`${run}/timeline`);
  const timing = { ms, diagnosedMs, peakBytes: peakBytes(hub.child), slowestAnswerMs: maximum(answersMs) };
  await hub.child.stop();
  return timing;
}

async function analyze(path: string, log: LargeLog): Promise<Timing> {
  const [node = '', script = ''] = CLI;
  const beganMs = performance.now();
  const { stdout, stderr } = await runToEnd([
    node,
    '--import',
    PEAK_PROBE,
    script,
    'analyze',
    path,
    '--json',
  ]);
  const ms = performance.now() - beganMs;
  check('analyze', (JSON.parse(stdout) as Report).totals.taskEnds, log.tasks);
  return { ms, peakBytes: 1024 * Number(/^peak (\d+)/m.exec(stderr)?.[1]) };
}

async function repeated<Result>(measure: (turn: number) => Promise<Result>): Promise<Result[]> {
  const results = [];
  for (let turn = 0; turn < REPEATS; turn++) results.push(await measure(turn));
  return results;
}

/** Each turn has a log of its own, which the server has listed but not replayed. Later turns find its JVM warm. */
async function sideBySide(lines: string[], codec: 'plain' | 'zstd'): Promise<void> {
  const folder = scratchFolder();
  const logs = Array.from({ length: REPEATS }, (_, turn) => {
    const path = join(folder, `local-${turn}`);
    const log = writeLargeLog(path, lines, `local-${turn}`, ({ bytes }) => bytes >= 1e9);
    if (codec === 'plain') return { path, log };
    if (spawnSync('zstd', ['-q', '-1', '--rm', path, '-o', `${path}.zstd`]).status !== 0)
      throw new Error('The benchmark needs the zstd command.');
    return { path: `${path}.zstd`, log };
  });
  const server = await startHistoryServer(
    folder,
    { 'spark.history.fs.update.interval': '1h', 'spark.ui.retainedStages': '10000' },
    { SPARK_DAEMON_MEMORY: '8g' },
  );
  const list = async (path: string): Promise<{ status?: string }[]> =>
    (await fetch(`${server.url}/api/v1/applications${path}`)).json() as Promise<{ status?: string }[]>;
  await waitFor('the logs to be listed', async () => (await list('')).length === REPEATS, 300_000, 500);
  const [theirs, ours, diagnosed]: [number[], number[], number[]] = [[], [], []];
  for (const { path, log } of logs) {
    await sleep(5000);
    const { ms, diagnosedMs } = await openInHub(path, log);
    ours.push(ms);
    diagnosed.push(diagnosedMs);
    const beganMs = performance.now();
    const stages = await list(`/${log.appId}/stages`);
    theirs.push(performance.now() - beganMs);
    check('The History Server', stages.filter(({ status }) => status === 'COMPLETE').length, log.stages);
  }
  const { bytes = 0, tasks = 0 } = logs[0]?.log ?? {};
  row(
    `${megabytes(bytes)}, ${formatCount(tasks)} tasks, ${codec}`,
    spread(theirs),
    spread(ours),
    `${(median(theirs) / median(ours)).toFixed(1)} times`,
    seconds(median(diagnosed)),
  );
  await server.child.stop();
  rmSync(folder, { recursive: true });
}

async function growth(lines: string[], tasks: number): Promise<void> {
  const folder = scratchFolder();
  const path = join(folder, 'local-0');
  const log = writeLargeLog(path, lines, 'local-0', (written) => written.tasks >= tasks);
  const commands = await repeated(() => analyze(path, log));
  const hubs = await repeated(() => openInHub(path, log));
  const commandMs = median(commands.map(({ ms }) => ms));
  const peakOf = (timings: Timing[]): string => megabytes(maximum(timings.map((timing) => timing.peakBytes)));
  row(
    formatCount(log.tasks),
    megabytes(log.bytes),
    seconds(commandMs),
    `${megabytes((1000 * log.bytes) / commandMs)}/s`,
    peakOf(commands),
    seconds(median(hubs.map(({ diagnosedMs }) => diagnosedMs))),
    peakOf(hubs),
    `${Math.round(maximum(hubs.map(({ slowestAnswerMs }) => slowestAnswerMs)))} ms`,
  );
  rmSync(folder, { recursive: true });
}

try {
  installSpark(SPARK_4);
  const lines = await realRunLines();
  row('Log', 'History Server', 'Stokehold', 'Faster by', 'With the findings too');
  row(...Array<string>(5).fill('---'));
  await sideBySide(lines, 'plain');
  await sideBySide(lines, 'zstd');
  console.log();
  row(
    'Tasks',
    'Log',
    '`analyze`',
    'Rate',
    'Its peak memory',
    'Findings in the hub',
    "Hub's peak memory",
    'Slowest API answer meanwhile',
  );
  row(...Array<string>(8).fill('---'));
  for (const tasks of [100_000, 300_000, 1_000_000]) await growth(lines, tasks);
} finally {
  await stopAll();
  removeScratchFolders();
}
