import { setTimeout as sleep } from 'node:timers/promises';
import type { RunSummary } from '../../src-main/hub/runs/api-types';
import { sum } from '../../src-main/model/base/statistics';
import type { Report } from '../../src-main/model/diagnosis/report';
import type { Task } from '../../src-main/model/run/task';
import { waitFor, type Child } from '../harness/base/child';
import type { HubReader } from '../harness/product/hub-relay';
import { HEAD, MASTER_URL, UI_PORT, type Cluster, type Worker } from '../harness/spark/cluster';
import { javaJobSettings } from '../harness/spark/java-jobs';
import { QUICK_JVM, startSparkApp } from '../harness/spark/spark-app';
import { disturb } from './disturbances';
import { launchOf } from './onset';
import type { Setup } from './scenarios/scenario';
import type { Measurement, Sighting } from './scoring';

export interface Outcome extends Measurement {
  report: Report;
  recording: Buffer;
}

const POLL_MS = 250;
const LONGEST_RUN_MS = 180_000;

export function settingsFor({ home }: Cluster, { workers, conf, java }: Setup): Record<string, string> {
  return {
    'spark.master': MASTER_URL,
    'spark.app.name': 'Lab job',
    'spark.ui.enabled': 'true',
    'spark.ui.port': String(UI_PORT),
    'spark.driver.host': HEAD,
    // The driver has no core of its own, so its optimising compiler would be a busy neighbour to the executors.
    'spark.driver.extraJavaOptions': QUICK_JVM,
    'spark.cores.max': String(sum(workers.map(({ slots }) => slots))),
    'spark.scheduler.minRegisteredResourcesRatio': '1.0',
    'spark.scheduler.maxRegisteredResourcesWaitingTime': '90s',
    ...(java && javaJobSettings(home)),
    ...conf,
  };
}

async function startLate({ master }: Cluster, worker: Worker): Promise<void> {
  await waitFor('the application to register', () => master.errors().includes('Registered app'));
  await sleep(worker.plan.lateMs);
  worker.daemon();
}

async function tasksOf(hub: HubReader, runId: number): Promise<Task[]> {
  return hub.get<Task[]>(`/runs/${runId}/tasks?limit=1000`);
}

/** Runs one application to its end, and watches the hub meanwhile as a user would. */
export async function runOnCluster(cluster: Cluster, setup: Setup): Promise<Outcome> {
  const { hub, workers } = cluster;
  const { steps, faultyStage, disturbance } = setup;
  const late = workers.filter(({ plan }) => plan.lateMs);
  const [app] = await Promise.all([
    startSparkApp(settingsFor(cluster, setup), cluster.driverPlace),
    ...late.map((worker) => startLate(cluster, worker)),
  ]);
  const findRun = async (): Promise<RunSummary | undefined> =>
    (await hub.get<RunSummary[]>('/runs')).find((run) => run.app.id === app.appId);

  const sightings: Sighting[] = [];
  const hogs: Child[] = [];
  let stepsMs = 0;
  let doneMs = Infinity;
  let disturbedMs: number | undefined;

  async function work(): Promise<void> {
    for (const step of steps) stepsMs += await app.run(step);
    doneMs = Date.now();
    await Promise.all(hogs.map((hog) => hog.stop('SIGKILL')));
  }

  async function watch(): Promise<RunSummary | undefined> {
    const run = await findRun();
    for (const { id, severity } of run?.liveFindings ?? []) {
      if (!sightings.some((seen) => seen.id === id && seen.severity === severity))
        sightings.push({ id, severity, timeMs: Date.now() });
    }
    return run && run.observedMs > doneMs + 200 ? run : undefined;
  }

  async function interfere(): Promise<void> {
    const victim = workers.at(-1);
    if (!disturbance || !faultyStage || !victim) return;
    const { id } = await waitFor('the hub to find the driver', findRun);
    const launched = async (): Promise<number | undefined> => launchOf(faultyStage, await tasksOf(hub, id));
    const launchMs = await waitFor(`stage ${faultyStage.id}`, launched, LONGEST_RUN_MS, POLL_MS);
    await sleep(Math.max(0, launchMs + disturbance.afterMs - Date.now()));
    if (doneMs < Infinity) throw new Error('The job ended before it could be disturbed. Give it more work.');
    disturbedMs = Date.now();
    hogs.push(...disturb(disturbance.kind, victim));
  }

  const [run] = await Promise.all([
    waitFor('the job to end', watch, LONGEST_RUN_MS, POLL_MS),
    work(),
    interfere(),
  ]);
  await app.finish();
  await waitFor('the run to end', async () => (await findRun())?.state === 'ended', 60_000, POLL_MS);
  const report = await hub.get<Report>(`/runs/${run.id}/report`);
  return {
    report,
    findings: report.findings,
    sightings,
    // Waiting for a late worker is part of what its fix costs, and comes before the first step.
    tookMs: late.length > 0 ? doneMs - report.app.startMs : stepsMs,
    onsetMs: disturbedMs ?? (faultyStage && launchOf(faultyStage, await tasksOf(hub, run.id))),
    recording: await hub.bytes(`/runs/${run.id}/recording`),
  };
}
