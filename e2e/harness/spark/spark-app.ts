import { join } from 'node:path';
import { start, type Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { PYTHON, SPARK_4, sparkFolder } from './spark-install';

/** One of the functions in jobs/workloads. */
export interface Step {
  workload: string;
  arguments?: Record<string, unknown>;
  description?: string;
}

export interface SparkApp {
  url: string;
  appId: string;
  child: Child;
  /** Resolves to how long the step took, in milliseconds. */
  run(step: Step): Promise<number>;
  /** Stops the application as a job that has finished does. */
  finish(): Promise<void>;
}

export interface SparkPlace {
  version?: string;
  address?: string;
  /** A command to run it under, such as one that enters a namespace. */
  prefix?: string[];
  env?: NodeJS.ProcessEnv;
  /** A copy of jobs/ to run from. */
  jobsFolder?: string;
}

export function sparkEnvironment({
  version = SPARK_4,
  address = '127.0.0.1',
  env,
}: SparkPlace): NodeJS.ProcessEnv {
  return {
    PYTHONPATH: sparkFolder(version),
    PYTHONDONTWRITEBYTECODE: '1',
    PYSPARK_PYTHON: PYTHON,
    SPARK_HOME: join(sparkFolder(version), 'pyspark'),
    SPARK_CONF_DIR: scratchFolder(),
    SPARK_LOCAL_DIRS: scratchFolder(),
    SPARK_LOCAL_IP: address,
    ...env,
  };
}

/** For a JVM whose speed is not being measured: it starts in about half the time. */
export const QUICK_JVM = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';

/** `mainClass` follows org.apache.spark.deploy. */
export function startDaemon(
  mainClass: string,
  args: string[],
  place: SparkPlace,
  more: NodeJS.ProcessEnv = {},
): Child {
  const env = { ...sparkEnvironment(place), ...more };
  const sparkClass = join(env.SPARK_HOME ?? '', 'bin', 'spark-class');
  return start([...(place.prefix ?? []), sparkClass, `org.apache.spark.deploy.${mainClass}`, ...args], env);
}

/** A real driver, in local mode with its UI on a free port unless `conf` says otherwise. */
export async function startSparkApp(conf: Record<string, string>, place: SparkPlace = {}): Promise<SparkApp> {
  const settings = {
    'spark.master': 'local[2]',
    'spark.ui.port': '0',
    'spark.ui.showConsoleProgress': 'false',
    ...conf,
  };
  const command = [
    ...(place.prefix ?? []),
    PYTHON,
    join(place.jobsFolder ?? join(import.meta.dirname, 'jobs'), 'driver.py'),
    JSON.stringify(settings),
  ];
  const child = start(command, sparkEnvironment(place), scratchFolder());
  const { url, appId } = JSON.parse(await child.line(/^{"url"/)) as { url: string; appId: string };
  return {
    url: `http://${place.address ?? '127.0.0.1'}:${new URL(url).port}`,
    appId,
    child,
    async run(step) {
      child.process.stdin.write(`${JSON.stringify(step)}\n`);
      return (JSON.parse(await child.line(/^{"tookMs"/)) as { tookMs: number }).tookMs;
    },
    async finish() {
      child.process.stdin.end();
      await child.exited;
      await child.stop();
    },
  };
}
