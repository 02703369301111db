import type { HostReport } from '../src-main/fleet/worker';
import { scratchFolder } from './lab/folders';
import { relayToHub } from './lab/hub-relay';
import { CLI, runToEnd, serveHub } from './lab/product';
import { createSshFleet } from './lab/ssh-fleet';

/** Workers whose sshd is yet to be started, and a hub on their head. */
export async function fleetWithHub(count: number, hubFlags: string[]) {
  const fleet = await createSshFleet(count);
  const { prefix } = fleet.head;
  const served = await serveHub(hubFlags, scratchFolder(), prefix);
  const env = { STOKEHOLD_DATA_DIR: served.dataDir };
  const command = (name: string, hosts: string[], ...flags: string[]) => [
    ...prefix,
    ...CLI,
    'agents',
    name,
    ...fleet.flagsFor(...hosts),
    ...flags,
  ];
  async function agents(name: string, hosts: string[], ...flags: string[]) {
    const { code, stdout, stderr } = await runToEnd(command(name, hosts, '--json', ...flags), env);
    if (stdout === '') throw new Error(stderr);
    return { code, hosts: JSON.parse(stdout).hosts as HostReport[] };
  }
  return { ...fleet, served, env, command, agents, hub: await relayToHub(served, prefix) };
}
