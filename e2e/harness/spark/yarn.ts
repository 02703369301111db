import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { start, type Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { freePorts, isListening, waitForServer } from '../base/ports';
import { QUICK_JVM, sparkEnvironment } from './spark-app';
import { PYTHON } from './spark-install';
import { YARN_JARS } from './yarn-install';

const LOG_TO_STANDARD_ERROR = `log4j.rootLogger=WARN,console
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.target=System.err
log4j.appender.console.layout=org.apache.log4j.SimpleLayout
`;

export interface Yarn {
  /** The ResourceManager's web address. */
  url: string;
  /** What a job needs to be submitted here. */
  settings: Record<string, string>;
  env: NodeJS.ProcessEnv;
  /** Submits yarn-job.py in cluster mode. */
  submit(conf: Record<string, string>): YarnJob;
}

export interface YarnJob {
  submitter: Child;
  /** The first attempt then fails, and the second finishes. */
  endAttempt(attempt: 1 | 2): void;
}

function writeSite(folder: string, properties: Record<string, string | number | boolean>): void {
  const lines = Object.entries(properties).map(
    ([name, value]) => `<property><name>${name}</name><value>${String(value)}</value></property>`,
  );
  writeFileSync(join(folder, 'yarn-site.xml'), `<configuration>\n${lines.join('\n')}\n</configuration>\n`);
}

function clientOf(confDir: string): Pick<Yarn, 'settings' | 'env'> {
  const env: NodeJS.ProcessEnv = {
    ...sparkEnvironment({}),
    HADOOP_CONF_DIR: confDir,
    SPARK_SUBMIT_OPTS: QUICK_JVM,
  };
  const settings = {
    'spark.yarn.jars': `local:${join(env.SPARK_HOME ?? '', 'jars')}/*`,
    'spark.yarn.stagingDir': pathToFileURL(scratchFolder()).href,
    'spark.yarn.submit.waitAppCompletion': 'false',
    'spark.yarn.appMasterEnv.SPARK_LOCAL_IP': '127.0.0.1',
    'spark.executorEnv.SPARK_LOCAL_IP': '127.0.0.1',
    'spark.pyspark.python': PYTHON,
    'spark.driver.extraJavaOptions': QUICK_JVM,
    'spark.executor.extraJavaOptions': QUICK_JVM,
    'spark.executor.instances': '1',
    'spark.scheduler.minRegisteredResourcesRatio': '0',
  };
  return { settings, env };
}

function submit(env: NodeJS.ProcessEnv, settings: Record<string, string>): YarnJob {
  const cues = scratchFolder();
  const command = [
    ...[join(env.SPARK_HOME ?? '', 'bin', 'spark-submit'), '--master', 'yarn', '--deploy-mode', 'cluster'],
    ...Object.entries(settings).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    ...[join(import.meta.dirname, 'yarn-job.py'), cues],
  ];
  return {
    submitter: start(command, env, scratchFolder()),
    endAttempt(attempt) {
      writeFileSync(join(cues, String(attempt)), '');
    },
  };
}

/** A real ResourceManager and NodeManager, on free loopback ports. */
export async function startYarn(): Promise<Yarn> {
  const ports = await freePorts('web', 'client', 'scheduler', 'tracker', 'admin', 'nodeWeb', 'localizer');
  const confDir = scratchFolder();
  writeSite(confDir, {
    'yarn.resourcemanager.webapp.address': `127.0.0.1:${ports.web}`,
    'yarn.resourcemanager.address': `127.0.0.1:${ports.client}`,
    'yarn.resourcemanager.scheduler.address': `127.0.0.1:${ports.scheduler}`,
    'yarn.resourcemanager.resource-tracker.address': `127.0.0.1:${ports.tracker}`,
    'yarn.resourcemanager.admin.address': `127.0.0.1:${ports.admin}`,
    'yarn.resourcemanager.nodemanagers.heartbeat-interval-ms': 200,
    'yarn.resourcemanager.connect.retry-interval.ms': 500,
    'yarn.nodemanager.hostname': '127.0.0.1',
    'yarn.nodemanager.webapp.address': `127.0.0.1:${ports.nodeWeb}`,
    'yarn.nodemanager.localizer.address': `127.0.0.1:${ports.localizer}`,
    'yarn.nodemanager.local-dirs': scratchFolder(),
    'yarn.nodemanager.log-dirs': scratchFolder(),
    'yarn.nodemanager.vmem-check-enabled': false,
    'yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage': 100,
    'yarn.scheduler.capacity.root.queues': 'default',
    'yarn.scheduler.capacity.root.default.capacity': 100,
  });
  writeFileSync(join(confDir, 'log4j.properties'), LOG_TO_STANDARD_ERROR);
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', 'java') : 'java';
  const classPath = [confDir, join(YARN_JARS, '*')].join(delimiter);
  const startServer = (name: string): Child => {
    const options = [...QUICK_JVM.split(' '), '--add-opens', 'java.base/java.lang=ALL-UNNAMED'];
    return start([java, ...options, '-cp', classPath, `org.apache.hadoop.yarn.server.${name}`]);
  };
  const manager = startServer('resourcemanager.ResourceManager');
  const node = startServer('nodemanager.NodeManager');
  await waitForServer('The ResourceManager', manager, () => isListening(ports.client));
  await waitForServer('The NodeManager', node, () => isListening(ports.nodeWeb));
  const { settings, env } = clientOf(confDir);
  return {
    url: `http://127.0.0.1:${ports.web}`,
    settings,
    env,
    submit: (conf) => submit(env, { ...settings, ...conf }),
  };
}
