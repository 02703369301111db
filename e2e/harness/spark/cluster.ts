import type { NodeView } from '../../../src-main/hub/nodes/api-types';
import { waitFor, type Child } from '../base/child';
import { scratchFolder } from '../base/folders';
import { createNetwork, type Host } from '../network/network';
import { relayToHub, type HubReader } from '../product/hub-relay';
import { serveHub, startAgentFor } from '../product/product';
import type { ClusterPlan, LinkPlan, WorkerPlan } from './cluster-plan';
import { createNeutralHome, type NeutralHome } from './neutral-home';
import { QUICK_JVM, startDaemon, type SparkPlace } from './spark-app';
import { SPARK_4 } from './spark-install';

export const HEAD = 'head';
export const MASTER_URL = `spark://${HEAD}:7077`;
export const UI_PORT = 4040;

export interface Worker {
  plan: WorkerPlan;
  /** Runs a command on this worker's host and CPUs. */
  pinned: string[];
  /** Starts Spark's worker unless it runs already. */
  daemon(): Child;
}

export interface Cluster {
  home: NeutralHome;
  driverPlace: SparkPlace;
  master: Child;
  workers: Worker[];
  hub: HubReader;
}

function speedFlags({ megabits, speedUnknown }: LinkPlan): string[] {
  return megabits && !speedUnknown ? ['--link-speed', `${megabits}Mbit`] : [];
}

function placeOn({ name, address, prefix }: Host, home: NeutralHome): SparkPlace {
  // A JVM that is killed leaves its temporary files, so they go where the lab will remove them.
  const temporary = scratchFolder();
  const env = {
    ...home.env,
    SPARK_LOCAL_HOSTNAME: name,
    SPARK_DAEMON_JAVA_OPTS: `${QUICK_JVM} -Dspark.master.rest.enabled=false`,
    SPARK_LAUNCHER_OPTS: QUICK_JVM,
    TMPDIR: temporary,
    JAVA_TOOL_OPTIONS: `-Djava.io.tmpdir=${temporary} -XX:-UsePerfData`,
  };
  return { address, prefix, env, jobsFolder: home.folder };
}

function workerOn(host: Host, plan: WorkerPlan, home: NeutralHome): Worker {
  const pinned = [...host.prefix, 'taskset', '--cpu-list', plan.cpus];
  const args = [
    '--host',
    host.name,
    '--cores',
    String(plan.slots),
    '--work-dir',
    scratchFolder(),
    MASTER_URL,
  ];
  const place = placeOn({ ...host, prefix: pinned }, home);
  let daemon: Child | undefined;
  return { plan, pinned, daemon: () => (daemon ??= startDaemon('worker.Worker', args, place)) };
}

/** A standalone master, its workers, their agents and a hub. They last until `stopAll`. */
export async function startCluster(plan: ClusterPlan, dataDir = scratchFolder()): Promise<Cluster> {
  const nameOf = (index: number): string => `worker-${index + 1}`;
  const home = createNeutralHome(SPARK_4);
  const network = await createNetwork([HEAD, ...plan.workers.map((_, index) => nameOf(index))]);
  const head = await network.addHost(HEAD, plan.head?.megabits);
  const master = startDaemon('master.Master', ['--host', HEAD], placeOn(head, home));

  const workers: Worker[] = [];
  const agents = plan.head ? [{ host: head, flags: speedFlags(plan.head) }] : [];
  for (const [index, each] of plan.workers.entries()) {
    const host = await network.addHost(nameOf(index), each.megabits);
    workers.push(workerOn(host, each, home));
    agents.push({ host, flags: ['--cpus', each.cpus, ...speedFlags(each)] });
  }
  const daemons = workers.filter((worker) => !worker.plan.lateMs).map((worker) => worker.daemon());

  // The hub is on the head, where nothing but this cluster's driver can be found.
  const served = await serveHub(
    ['--host', head.address, '--discover-ports', String(UI_PORT)],
    dataDir,
    head.prefix,
  );
  for (const { host, flags } of agents) startAgentFor(served, flags, host.prefix);
  const hub = await relayToHub(served, head.prefix);
  await waitFor('the workers', () =>
    daemons.every((daemon) => daemon.errors().includes('Successfully registered')),
  );
  await waitFor(
    'the agents',
    async () =>
      (await hub.get<NodeView[]>('/nodes')).filter(({ connected }) => connected).length === agents.length,
  );
  // The hub looks for drivers on loopback.
  return { home, driverPlace: { ...placeOn(head, home), address: '0.0.0.0' }, master, workers, hub };
}
