import { join } from 'node:path';
import type { SparkSettings } from '../../../src-main/model/run/spark-settings';
import { start } from '../base/child';
import { scratchFolder } from '../base/folders';
import { QUICK_JVM, sparkEnvironment } from './spark-app';

export interface Probed {
  sessions: { refusal?: string; sum?: number; poolBytes?: number | null; settings?: SparkSettings }[];
  /** Null where Spark has no such setting. */
  values: (boolean | null)[];
}

/** Runs jobs/probe.py through a shell and the real spark-submit. `options` are as a user would type them. */
export async function probeSpark(
  options: string,
  asked: { sessions?: SparkSettings[]; values?: [key: string, value: string][] },
  version?: string,
): Promise<Probed> {
  const env = {
    ...sparkEnvironment({ version }),
    SPARK_SUBMIT_OPTS: QUICK_JVM,
    SPARK_LAUNCHER_OPTS: QUICK_JVM,
    SPARK_SCALA_VERSION: '2.13',
  };
  const script = `"$SPARK_HOME/bin/spark-submit" --conf spark.ui.enabled=false ${options} "$0" "$1"`;
  const child = start(
    ['sh', '-c', script, join(import.meta.dirname, 'jobs', 'probe.py'), JSON.stringify(asked)],
    env,
    scratchFolder(),
  );
  try {
    return JSON.parse(await child.line(/^{"sessions"/)) as Probed;
  } finally {
    await child.stop('SIGKILL');
  }
}
