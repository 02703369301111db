import { execFileSync, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';

export interface Host {
  address: string;
  /** Runs a command on this host. */
  prefix: string[];
}

export interface Network {
  head: Host;
  /** A new host whose link is limited to `megabits` a second each way, if that is given. */
  addHost(megabits?: number): Host;
  remove(): void;
}

/** Why a cluster cannot be made here, with the remedy. */
export function networkObstacle(): string | undefined {
  const works = (command: string, ...args: string[]): boolean => spawnSync(command, args).status === 0;
  const able =
    process.getuid?.() === 0 && works('unshare', '--net', 'tc', 'qdisc') && works('curl', '--version');
  if (able && availableParallelism() >= 2) return undefined;
  return 'The cluster tests need Linux with two cores, iproute2 and curl, and root to make network namespaces. Run them with sudo.';
}

/** Namespaces on one bridge, with no route to or from the machine's own network. */
export function createNetwork(): Network {
  const names: string[] = [];
  const run = (line: string): void => {
    const [command = '', ...args] = line.split(' ');
    execFileSync(command, args);
  };
  function addNamespace(): Host & { name: string } {
    const name = `stokehold-${process.pid}-${names.length}`;
    run(`ip netns add ${name}`);
    names.push(name);
    run(`ip -n ${name} link set lo up`);
    return { name, address: `10.213.0.${names.length}`, prefix: ['ip', 'netns', 'exec', name] };
  }
  function remove(): void {
    process.off('exit', remove);
    for (const name of names.splice(0)) run(`ip netns delete ${name}`);
  }

  process.on('exit', remove);
  const head = addNamespace();
  run(`ip -n ${head.name} link add switch up type bridge`);
  run(`ip -n ${head.name} address add ${head.address}/24 dev switch`);
  return {
    head,
    addHost(megabits) {
      const host = addNamespace();
      const port = `port${names.length}`;
      run(`ip -n ${head.name} link add ${port} master switch up type veth peer name eth0 netns ${host.name}`);
      run(`ip -n ${host.name} address add ${host.address}/24 dev eth0`);
      run(`ip -n ${host.name} link set eth0 up`);
      for (const end of megabits
        ? [`${head.name} qdisc add dev ${port}`, `${host.name} qdisc add dev eth0`]
        : []) {
        run(`tc -n ${end} root tbf rate ${megabits ?? 0}mbit burst 128kb latency 50ms`);
      }
      return host;
    },
    remove,
  };
}
