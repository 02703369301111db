import { join } from 'node:path';
import type { SparkSettings } from '../../../src-main/model/run/spark-settings';
import type { ExperimentView } from '../../../src-main/model/tuning/experiment';
import { CLI, runToEnd } from '../product/product';
import { QUICK_JVM, sparkEnvironment, type SparkPlace, type Step } from './spark-app';

const LONGEST_LOOP_MS = 3_600_000;

/** What jobs/batch.py takes. */
export interface BatchPlan {
  steps: Step[];
  onBuilder?: SparkSettings;
  onSession?: SparkSettings;
  exitCode?: number;
}

export interface BatchJob {
  command: string[];
  env: NodeJS.ProcessEnv;
  /** To run Stokehold under. */
  prefix: string[];
}

/** In local mode and without a UI, unless `conf` says otherwise. */
export function batchJob(plan: BatchPlan, conf: SparkSettings = {}, place: SparkPlace = {}): BatchJob {
  const env: NodeJS.ProcessEnv = { SPARK_LAUNCHER_OPTS: QUICK_JVM, ...sparkEnvironment(place) };
  const settings = {
    'spark.master': 'local[2]',
    'spark.ui.enabled': 'false',
    'spark.driver.extraJavaOptions': QUICK_JVM,
    ...conf,
  };
  const command = [
    join(env.SPARK_HOME ?? '', 'bin', 'spark-submit'),
    ...Object.entries(settings).flatMap((pair) => ['--conf', pair.join('=')]),
    join(place.jobsFolder ?? join(import.meta.dirname, 'jobs'), 'batch.py'),
    JSON.stringify(plan),
  ];
  return { command, env, prefix: place.prefix ?? [] };
}

/** Runs `stokehold tune` to its end, and rejects unless that is a success. */
export async function tune({ command, env, prefix }: BatchJob, ...flags: string[]): Promise<ExperimentView> {
  const line = [...prefix, ...CLI, 'tune', '--yes', '--json', ...flags, '--', ...command];
  const { code, stdout, stderr } = await runToEnd(line, env, LONGEST_LOOP_MS);
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout) as ExperimentView;
}
