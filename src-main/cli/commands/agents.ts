import { once, setMaxListeners } from 'node:events';
import { dirname } from 'node:path';
import { Option, type Command } from 'commander';
import { readCertificates } from '../../../agents/certificates';
import { onEachHost, type HostWork } from '../../fleet/fleet';
import { readHosts } from '../../fleet/hosts-file';
import { openRuntimes } from '../../fleet/runtimes';
import { DEFAULT_TUNNEL_PORT, keepTunnel, type TunnelEnds } from '../../fleet/tunnel';
import { deployTo, removeFrom, statusOf, type Fleet, type HostReport } from '../../fleet/worker';
import { defaultDataDir } from '../../hub/data-folder/data-dir';
import { readHubFile } from '../../hub/data-folder/hub-file';
import { readToken } from '../../hub/data-folder/tokens';
import { EXIT, log } from '../../hub/process/launch';
import { InputError, printable } from '../../model/base/errors';
import { parseHubAddress } from '../../model/base/hub-address';
import { counted } from '../../model/base/units';
import { givenToken } from '../options/secret-files';
import { repeatable, wholeNumber, withDataDir } from '../options/shared-options';
import { asJson } from '../terminal/results';
import { cancellable } from '../terminal/signals';

interface FleetFlags {
  hosts: string;
  sshConfig?: string;
  sshOption?: string[];
  sudo?: boolean;
  parallel: number;
  json?: boolean;
}

interface DeployFlags extends FleetFlags {
  dataDir?: string;
  hub?: string;
  tokenFile?: string;
  caFile?: string;
  node?: string[];
  runAs?: string;
  tunnel?: boolean;
  tunnelPort: number;
}

function fleetFor(
  { sshConfig, sshOption = [], sudo = false }: FleetFlags,
  buildDir: string,
  signal: AbortSignal,
): Fleet {
  const options = [
    ...(sshConfig === undefined ? [] : ['-F', sshConfig]),
    ...sshOption.flatMap((option) => ['-o', option]),
    ...(process.env.SPARK_SSH_OPTS?.split(/\s+/).filter(Boolean) ?? []),
  ];
  setMaxListeners(0, signal);
  return { ssh: { options, signal }, sudo, appDir: dirname(buildDir) };
}

function lineOf({ host, ok, state, action, message, startedBy }: HostReport, width: number): string {
  const word = ok ? (action ?? state) : state;
  const reboot = startedBy === null ? ' It will not start after a reboot: there is no cron.' : '';
  return printable(`${host.padEnd(width)}  ${word.padEnd(13)}  ${message}${reboot}`);
}

async function visit(fleet: Fleet, flags: FleetFlags, work: HostWork): Promise<HostReport[]> {
  const hosts = readHosts(flags.hosts);
  const width = Math.max(...hosts.map(({ length }) => length));
  const reports = await onEachHost(fleet, hosts, flags.parallel, work, (report) => {
    if (!flags.json) console.log(lineOf(report, width));
  });
  if (flags.json) process.stdout.write(asJson({ schemaVersion: 1, hosts: reports }));
  const failed = reports.filter(({ ok }) => !ok).length;
  if (failed > 0) {
    log(`${failed} of ${counted(hosts.length, 'host')} ${failed === 1 ? 'needs' : 'need'} attention.`);
    process.exitCode = EXIT.badInput;
  }
  return reports;
}

function destinationOf(flags: DeployFlags): { hubUrl: string; token: string; tunnel?: TunnelEnds } {
  const dataDir = flags.dataDir ?? defaultDataDir();
  if (flags.hub !== undefined) {
    parseHubAddress(flags.hub, 'ws');
    const token = givenToken(flags.tokenFile);
    if (token !== undefined) return { hubUrl: flags.hub.trim(), token };
    throw new InputError("--hub needs that hub's agent token. Set STOKEHOLD_TOKEN or pass --token-file.");
  }
  const { agentUrl, localAuthority, pin, isPublic } = readHubFile(dataDir);
  const token = readToken(dataDir, 'agent');
  if (flags.tunnel) {
    // Any user of a worker could take the port while the tunnel is down, so the hub must prove itself here too.
    const port = flags.tunnelPort;
    return {
      hubUrl: `wss://127.0.0.1:${port}/agent#pin=${pin}`,
      token,
      tunnel: { port, hubAuthority: localAuthority },
    };
  }
  if (!isPublic)
    log(
      'The hub listens on this machine only. For other machines, add --tunnel, or start it with --host 0.0.0.0.',
    );
  return { hubUrl: agentUrl, token };
}

async function deploy(fleet: Fleet, agentFlags: string[], flags: DeployFlags): Promise<void> {
  const { runAs, caFile } = flags;
  if (runAs !== undefined && !/^\w[\w.-]*$/.test(runAs))
    throw new InputError(`--run-as "${runAs}" is not a user's name.`);
  const { tunnel, ...destination } = destinationOf(flags);
  const ca = caFile === undefined ? undefined : readCertificates(caFile);
  const installation = {
    ...destination,
    ca,
    runAs,
    flags: agentFlags,
    runtimeFor: openRuntimes(flags.node ?? []),
  };
  let tunnels = 0;
  const reports = await visit(fleet, flags, async (host, probed) => {
    if (tunnel) await keepTunnel(fleet.ssh, host, tunnel, log).then(() => tunnels++);
    return deployTo(fleet, host, probed, installation);
  });
  if (!tunnel && reports.some(({ message }) => message.includes('cannot be reached')))
    log('Agents keep trying. If workers have no way to the hub, run this again with --tunnel.');
  if (tunnels === 0) return;
  log(
    `Holding ${counted(tunnels, 'tunnel')} open. After Ctrl-C, agents keep their samples until this runs again.`,
  );
  if (!fleet.ssh.signal.aborted) await once(fleet.ssh.signal, 'abort');
}

export function addAgents(program: Command, buildDir: string): void {
  const group = program
    .command('agents')
    .description("Installs, checks and removes workers' agents through your own ssh.");
  const onHosts = (name: string): Command =>
    group
      .command(name)
      .requiredOption('--hosts <file>', "the workers, as in Spark's conf/workers")
      .option('--sudo', 'become root there, for a system service')
      .option('--ssh-config <file>', 'use this in place of ~/.ssh/config')
      .option('--ssh-option <key=value>', 'an option for ssh, such as User=ubuntu; repeatable', repeatable)
      .option('--parallel <number>', 'hosts at a time', wholeNumber('--parallel', 1, 500), 50)
      .option('--json', 'print JSON');
  const withFleet = (flags: FleetFlags, work: (fleet: Fleet) => Promise<unknown>): Promise<void> =>
    cancellable(async (signal) => {
      await work(fleetFor(flags, buildDir, signal));
    });

  withDataDir(onHosts('deploy'))
    .description('Installs and starts an agent on each host, or brings it up to date.')
    .argument('[agent-flags...]', 'after --, further flags for every agent, such as --link-speed 10Gbit')
    .addOption(
      new Option(
        '--hub <url>',
        "the agent address of a hub elsewhere (default: the data folder's hub)",
      ).conflicts('tunnel'),
    )
    .option('--token-file <file>', "that hub's agent token (or set STOKEHOLD_TOKEN)")
    .option('--ca-file <file>', "the authority of the hub's own certificate")
    .option(
      '--node <file>',
      'a Node executable for workers that have none; repeatable (default: this one)',
      repeatable,
    )
    .option('--run-as <user>', "as root: the agent's user (default: an account of its own)")
    .option('--tunnel', 'carry the agents to the hub through ssh, for as long as this runs')
    .option(
      '--tunnel-port <number>',
      "the tunnel's port on each worker",
      wholeNumber('--tunnel-port', 1024, 65_535),
      DEFAULT_TUNNEL_PORT,
    )
    .action((agentFlags: string[], flags: DeployFlags) =>
      withFleet(flags, (fleet) => deploy(fleet, agentFlags, flags)),
    );
  onHosts('status')
    .description("Says whether each host's agent is streaming, and if not, why.")
    .action((flags: FleetFlags) =>
      withFleet(flags, (fleet) => visit(fleet, flags, statusOf.bind(undefined, fleet))),
    );
  onHosts('remove')
    .description('Stops each agent, and takes away all that was installed.')
    .action((flags: FleetFlags) =>
      withFleet(flags, (fleet) => visit(fleet, flags, removeFrom.bind(undefined, fleet))),
    );
}
