import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { clusterManager, type SparkSettings } from '../model/run/spark-settings';
import type { Launch } from '../model/tuning/experiment';
import { commandLine } from '../model/tuning/experiment-rows';
import { readOutput, startProcess } from './job-process';
import { launcherOf, sparkHomeOf } from './job-settings';

/** In cluster mode spark-submit only hands the job over, so its exit neither ends the job nor always tells how that went. */

const OUTPUT_BYTES = 1_000_000;
const KILL_PATIENCE_MS = 60_000;

export const WAIT_FOR_THE_END: Record<string, SparkSettings | undefined> = {
  yarn: { 'spark.yarn.submit.waitAppCompletion': 'true' },
  standalone: { 'spark.standalone.submit.waitAppCompletion': 'true' },
  kubernetes: { 'spark.kubernetes.submission.waitAppCompletion': 'true' },
};

/** Standalone and Kubernetes submitters exit with 0 whatever became of the driver, and only say so. */
export function reportedFailure(outputPath: string): string | undefined {
  const output = readOutput(outputPath, 'end', OUTPUT_BYTES);
  const state = /State of (?:driver )?driver-\S+ is (FAILED|ERROR|KILLED)|phase: (Failed)/.exec(output);
  return state ? `had a driver whose state ended as ${state[1] ?? state[2] ?? ''}` : undefined;
}

/** The commands that would kill what was submitted, to be tried in turn. None if the submitter has named nothing. */
function killCommands(launch: Launch, settings: SparkSettings, output: string, appId?: string): string[][] {
  const sparkClass = join(sparkHomeOf(launch), 'bin', 'spark-class');
  const master = settings['spark.master'] ?? '';
  const bySubmit = (id: string): string[] => [launcherOf(launch), '--kill', id, '--master', master];
  const manager = clusterManager(settings);
  if (manager === 'yarn') {
    const id = /Submit\w+ application (application_\d+_\d+)/.exec(output)?.[1] ?? appId;
    const yarns = [['yarn'], [sparkClass, 'org.apache.hadoop.yarn.client.cli.ApplicationCLI']];
    return id === undefined ? [] : yarns.map((yarn) => [...yarn, 'application', '-kill', id]);
  }
  if (manager === 'standalone') {
    const id = /\bdriver-\d{14}-\d+/.exec(output)?.[0];
    return id === undefined
      ? []
      : [[sparkClass, 'org.apache.spark.deploy.Client', 'kill', master, id], bySubmit(id)];
  }
  const pod = /submission ID ([a-z\d-]+:[a-z\d.-]*[a-z\d])/.exec(output)?.[1];
  return pod === undefined ? [] : [bySubmit(pod)];
}

/** Resolves to what the user must do, if the job could not be killed. */
export async function killSubmitted(
  launch: Launch,
  settings: SparkSettings,
  outputPath: string,
  appId?: string,
): Promise<string | undefined> {
  const commands = killCommands(launch, settings, readOutput(outputPath, 'start', OUTPUT_BYTES), appId);
  for (const command of commands) {
    const killer = startProcess(command, launch.folder, outputPath);
    const failure = await Promise.race([killer.ended, sleep(KILL_PATIENCE_MS, 'hung', { ref: false })]);
    await killer.stop();
    if (failure === undefined) return undefined;
  }
  return commands[0]
    ? `The job could not be killed, and may still run on the cluster. Try: ${commandLine(commands[0])}`
    : 'spark-submit was stopped before it named a submission. Check that the cluster has not taken the job.';
}
