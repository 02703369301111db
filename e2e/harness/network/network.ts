import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { start } from '../base/child';
import { scratchFolder } from '../base/folders';

export interface Host {
  name: string;
  address: string;
  /** Runs a command on this host. */
  prefix: string[];
  /** Unplugged, its packets vanish at the switch, and neither end is told. */
  plug(isPlugged: boolean): void;
}

export interface Network {
  /** One of the hosts named at the start. Its link is limited to `megabits` a second each way, if that is given. */
  addHost(name: string, megabits?: number): Promise<Host>;
}

const UNSHARE = ['--net', '--uts', '--mount', '--pid', '--fork', '--mount-proc'];

/**
 * The first process of a host. It ends when its input closes, as it does however the lab dies, and the kernel then
 * ends the host's other processes and removes its links. Its mounts are private to the host.
 */
const INIT = `
  hostname "$1"
  mount --bind "$2/hosts" /etc/hosts
  cat /proc/sys/kernel/random/uuid > "$2/$1.id"
  mount --bind "$2/$1.id" /proc/sys/kernel/random/boot_id
  mount -t sysfs sysfs /sys
  ip link set lo up
  echo ready
  read -r`;

/** Why a cluster cannot be made here, with the remedy. */
export function networkObstacle(): string | undefined {
  const able =
    process.getuid?.() === 0 &&
    spawnSync('unshare', [...UNSHARE, 'tc', 'qdisc']).status === 0 &&
    spawnSync('pgrep', ['--version']).status === 0;
  if (able && availableParallelism() >= 2) return undefined;
  return 'The lab needs Linux with two cores, iproute2, util-linux and procps, and root to make namespaces. Run it with sudo.';
}

export function runOn(prefix: string[], ...lines: string[]): string {
  const [command = '', ...args] = prefix;
  return execFileSync(command, [...args, 'sh', '-ec', lines.join('\n')], { encoding: 'utf8' });
}

function shaping(device: string, megabits?: number): string {
  return megabits ? `tc qdisc add dev ${device} root tbf rate ${megabits}mbit burst 128kb latency 50ms` : '';
}

/**
 * Hosts on one switch, with no route to or from the machine's own network. Each has its own name, links and process
 * table, so that its agent sees nothing else that runs on the machine. They last until `stopAll`.
 */
export async function createNetwork(names: string[]): Promise<Network> {
  const addressOf = (name: string): string => `10.213.0.${names.indexOf(name) + 1}`;
  const folder = scratchFolder();
  const entries = ['127.0.0.1 localhost', ...names.map((name) => `${addressOf(name)} ${name}`)];
  writeFileSync(join(folder, 'hosts'), `${entries.join('\n')}\n`);

  async function boot(name: string): Promise<{ pid: string; prefix: string[] }> {
    const init = start(['unshare', ...UNSHARE, 'bash', '-ec', INIT, 'init', name, folder]);
    await init.line(/^ready/);
    const pid = String(init.process.pid);
    const namespaces = ['--net', '--uts', '--mount', `--pid=/proc/${pid}/ns/pid_for_children`];
    // Entering a mount namespace resets the working folder to the root.
    return { pid, prefix: ['nsenter', '--target', pid, ...namespaces, 'env', `--chdir=${scratchFolder()}`] };
  }

  // It keeps the machine's process table, in which it finds each host by its id.
  const onSwitch = ['nsenter', '--target', (await boot('switch')).pid, '--net'];
  runOn(onSwitch, 'ip link add switch up type bridge');
  return {
    async addHost(name, megabits) {
      const { pid, prefix } = await boot(name);
      const address = addressOf(name);
      runOn(
        onSwitch,
        `ip link add name ${name} master switch up type veth peer name eth0 netns ${pid}`,
        shaping(name, megabits),
      );
      runOn(
        prefix,
        `ip address add ${address}/24 dev eth0`,
        'ip link set eth0 up',
        shaping('eth0', megabits),
      );
      const plug = (isPlugged: boolean): void =>
        void runOn(onSwitch, `ip link set dev ${name} ${isPlugged ? 'master switch' : 'nomaster'}`);
      return { name, address, prefix, plug };
    },
  };
}
