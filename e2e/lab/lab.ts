import { parseArgs } from 'node:util';
import { InputError, messageOf } from '../../src-main/model/base/errors';
import { formatDuration } from '../../src-main/model/base/units';
import { stopAll } from '../harness/base/child';
import { removeScratchFolders } from '../harness/base/folders';
import { networkObstacle } from '../harness/network/network';
import { startCluster, type Cluster } from '../harness/spark/cluster';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { runOnCluster, type Outcome } from './cluster-run';
import { keepRuns, keptRuns } from './kept-runs';
import { planBoard, plansFor, undone, type PlanTrial } from './plan-trials';
import { SCENARIOS, scenarioNamed } from './scenarios';
import { twinOf, type Scenario, type Setup } from './scenarios/scenario';
import { scoreboard } from './scoreboard';
import type { Trial } from './scoring';

/** `npm run lab -- [NAME…] [--keep DIR | --plans DIR]`: runs scenarios and their twins or plans, and prints the scoreboard. */

let standing: { plan: string; cluster: Cluster } | undefined;
let interrupted = false;

async function tearDown(): Promise<void> {
  standing = undefined;
  await stopAll();
  removeScratchFolders();
}

/** Runs in a row share a cluster if they plan the same one, but each has a new driver and new executors. */
async function clusterFor({ head, workers }: Setup): Promise<Cluster> {
  const plan = JSON.stringify({ head, workers });
  if (standing?.plan !== plan || workers.some(({ lateMs }) => lateMs)) {
    await tearDown();
    standing = { plan, cluster: await startCluster({ head, workers }) };
  }
  return standing.cluster;
}

async function measure(label: string, setup: Setup): Promise<Outcome> {
  const beganMs = performance.now();
  const outcome = await runOnCluster(await clusterFor(setup), setup);
  const found = outcome.findings.map(({ id, severity }) => `${id} (${severity})`).join(', ') || 'no findings';
  const inAll = formatDuration(performance.now() - beganMs);
  console.error(`  ${label}: ${formatDuration(outcome.tookMs)} of work, ${inAll} in all; ${found}`);
  return outcome;
}

async function attempt(scenario: Scenario, keepFolder?: string): Promise<Trial> {
  const fixed = twinOf(scenario);
  let run: Outcome | undefined;
  let twin: Outcome | undefined;
  let failure: string | undefined;
  try {
    run = await measure('run', scenario);
    twin = fixed && (await measure('twin', fixed));
    if (keepFolder) keepRuns(keepFolder, scenario, run, twin);
  } catch (error) {
    failure = messageOf(error);
    if (!interrupted) console.error(`  failed: ${failure}`);
    await tearDown();
  }
  return {
    name: scenario.name,
    expected: scenario.expected,
    hasTwin: fixed !== undefined,
    run,
    twin,
    failure,
  };
}

async function tryPlans(scenarios: Scenario[], folder: string): Promise<void> {
  const trials: PlanTrial[] = [];
  for (const scenario of scenarios) {
    const kept = keptRuns(folder).find(({ name }) => name === scenario.name);
    if (!kept)
      throw new InputError(`${folder} has no recording of "${scenario.name}". Make one with --keep.`);
    for (const run of await plansFor(scenario, folder)) {
      const trial: PlanTrial = { ...run, tookBeforeMs: kept.tookMs };
      try {
        trial.outcome = await measure(run.label, run.setup);
      } catch (error) {
        trial.failure = messageOf(error);
        await tearDown();
      }
      if (interrupted) return;
      trials.push(trial);
    }
  }
  console.log(planBoard(trials));
  if (trials.some((trial) => !trial.outcome || undone(trial, trial.outcome.report).length > 0))
    process.exitCode = 1;
}

function readArguments(): { scenarios: Scenario[]; keepFolder?: string; plansFolder?: string } {
  try {
    const { values, positionals } = parseArgs({
      options: { keep: { type: 'string' }, plans: { type: 'string' } },
      allowPositionals: true,
    });
    return {
      scenarios: positionals.length > 0 ? positionals.map(scenarioNamed) : SCENARIOS,
      keepFolder: values.keep,
      plansFolder: values.plans,
    };
  } catch (error) {
    throw new InputError(`${messageOf(error)}\nUsage: npm run lab -- [NAME…] [--keep DIR | --plans DIR]`);
  }
}

async function lab(): Promise<void> {
  const { scenarios, keepFolder, plansFolder } = readArguments();
  const obstacle = networkObstacle();
  if (obstacle) throw new InputError(obstacle);
  installSpark(SPARK_4);
  if (plansFolder !== undefined) return tryPlans(scenarios, plansFolder);
  const trials: Trial[] = [];
  for (const scenario of scenarios) {
    console.error(`${trials.length + 1} of ${scenarios.length}: ${scenario.name}`);
    trials.push(await attempt(scenario, keepFolder));
    if (interrupted) return;
  }
  console.log(scoreboard(trials));
  console.error(`The lab took ${formatDuration(performance.now())}.`);
  if (trials.some(({ failure }) => failure)) process.exitCode = 1;
}

async function end(): Promise<void> {
  await tearDown();
  process.exit();
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    interrupted = true;
    process.exitCode = 130;
    void end();
  });
}
await lab().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = error instanceof InputError ? 2 : 1;
});
await end();
