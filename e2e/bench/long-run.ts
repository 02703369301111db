import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '../harness/base/child';
import { memoryOfPid, processCpuMs } from '../harness/base/usage';
import { installDesktop } from '../harness/browsers/electron-install';
import { startPlainApp, type PlainApp } from '../harness/browsers/plain-app';
import { startSparkApp } from '../harness/spark/spark-app';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { markdownTable, megabytes } from '../lab/markdown';
import { runBenchmark } from './run';

/** The desktop app following a real job: its page's memory as the run grows, and its CPU when hidden. The argument is minutes. */

const MINUTES = Number(process.argv[2] ?? 18);
const READINGS = 6;
const CPU_MS = 30_000;
const SETTLE_MS = 5000;

const processesOf = (app: PlainApp): Promise<{ pid: number; type: string; name?: string }[]> =>
  app.ask('electron.app.getAppMetrics()');

async function cpuRow(app: PlainApp, what: string): Promise<string[]> {
  await sleep(SETTLE_MS);
  const all = await processesOf(app);
  const isHub = ({ name = '' }): boolean => /hub|Node/.test(name);
  const groups = [
    all.filter(({ type }) => type === 'Tab'),
    all.filter((one) => one.type !== 'Tab' && !isHub(one)),
    all.filter(isHub),
  ];
  const read = (): number[] =>
    groups.map((group) => group.reduce((ms, { pid }) => ms + processCpuMs(pid), 0));
  const before = read();
  await sleep(CPU_MS);
  return [
    what,
    ...read().map((ms, place) => `${((100 * (ms - (before[place] ?? NaN))) / CPU_MS).toFixed(1)}%`),
  ];
}

await runBenchmark(async () => {
  installSpark(SPARK_4);
  const spark = await startSparkApp({ 'spark.master': 'local[1]' });
  const app = await startPlainApp(await installDesktop(), { source: { url: spark.url } });
  const job = { isWanted: true };
  const working = (async () => {
    while (job.isWanted)
      await spark.run({ workload: 'small_jobs', arguments: { jobs: 1, tasks: 100 } }).then(() => sleep(1000));
  })();

  await app.ask('window.webContents.debugger.attach()');
  const inspect = <Answer>(method: string): Promise<Answer> =>
    app.ask(`window.webContents.debugger.sendCommand('${method}')`);
  const pid = (await processesOf(app)).find(({ type }) => type === 'Tab')?.pid ?? 0;
  const rows = [];
  for (let reading = 1; reading <= READINGS; reading++) {
    await sleep((60_000 * MINUTES) / READINGS);
    await inspect('HeapProfiler.collectGarbage');
    const { usedSize } = await inspect<{ usedSize: number }>('Runtime.getHeapUsage');
    const { nodes } = await inspect<{ nodes: number }>('Memory.getDOMCounters');
    const [, tasks = ''] =
      /([\d,]+) tasks ended/.exec(await app.askPage<string>('document.body.innerText')) ?? [];
    rows.push([
      ((reading * MINUTES) / READINGS).toFixed(0),
      tasks,
      megabytes(usedSize),
      String(nodes),
      megabytes(memoryOfPid(pid, 'RssAnon')),
    ]);
  }
  console.log(markdownTable(['Minute', 'Tasks so far', 'Script heap', 'DOM nodes', 'Private memory'], rows));

  await app.ask('window.webContents.debugger.detach()');
  const cpu = [await cpuRow(app, 'Shown')];
  await app.ask('window.hide()');
  await waitFor('the page to be hidden', () => app.askPage<boolean>('document.hidden'), 5000);
  cpu.push(await cpuRow(app, 'Hidden'));
  job.isWanted = false;
  await working;
  await spark.finish();
  cpu.push(await cpuRow(app, 'Hidden, with no job'));
  console.log(`\n${markdownTable(['Window', 'Page', 'Rest of Electron', 'Hub and its agent'], cpu)}\n`);
});
