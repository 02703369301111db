import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { STREAMING } from '../../agents/protocol';
import { InputError } from '../model/base/errors';
import { isLoopback } from '../model/base/host-names';
import { shellWord } from '../model/run/spark-settings';
import type { Runtime } from './runtimes';
import { failureOf, runSsh, type Ssh } from './ssh';

/** One worker, as resources/agent/manage.sh shows it. */

export interface Fleet {
  ssh: Ssh;
  sudo: boolean;
  /** Holds `resources` and `out`. */
  appDir: string;
}

export interface Installation {
  hubUrl: string;
  token: string;
  ca?: string;
  runAs?: string;
  /** Further flags for the agent. */
  flags: string[];
  runtimeFor: (system: string) => Runtime;
}

export interface HostReport {
  host: string;
  /** The host is as the command wants it. */
  ok: boolean;
  state: 'streaming' | 'not-streaming' | 'stopped' | 'absent' | 'same-machine' | 'failed';
  action?: 'installed' | 'updated' | 'started' | 'unchanged' | 'removed';
  message: string;
  folder?: string;
  /** What starts it again after a reboot. */
  startedBy?: 'systemd' | 'cron' | null;
}

type Answers = Partial<Record<string, string>>;

const resource = ({ appDir }: Fleet, name: string): string =>
  // A checkout on Windows may have changed the line ends.
  readFileSync(join(appDir, 'resources', 'agent', name), 'utf8').replaceAll('\r\n', '\n');
/** Any login shell can start this one. */
const shell = ({ sudo }: Fleet): string => (sudo ? 'sudo -n sh' : 'sh');

async function call(fleet: Fleet, host: string, ...words: string[]): Promise<Answers> {
  const input = `${resource(fleet, 'manage.sh')}\n${words.map(shellWord).join(' ')} </dev/null\n`;
  const result = await runSsh(fleet.ssh, host, { command: `${shell(fleet)} -s`, input });
  // A login script may print anything, and need not end its line.
  const answers: Answers = Object.fromEntries(
    Array.from(result.output.matchAll(/stokehold:(\w+)=(.*)$/gm), ([, key = '', value]) => [key, value]),
  );
  if (result.code !== 0) throw new InputError(answers.error ?? failureOf(result));
  if (Object.keys(answers).length === 0)
    throw new InputError('Its login runs no commands. Use an account with a shell.');
  return answers;
}

export const probe = (fleet: Fleet, host: string): Promise<Answers> => call(fleet, host, 'probe');

function refuseIfElsewhere({ elsewhere }: Answers): void {
  if (elsewhere) throw new InputError(`Root has installed an agent in ${elsewhere}. Add --sudo.`);
}

function reportOf(
  host: string,
  { installed, running, status = '', folder, boot, manager }: Answers,
): HostReport {
  if (!installed) return { host, ok: false, state: 'absent', message: 'No agent is installed.' };
  const state = !running ? 'stopped' : status.startsWith(STREAMING) ? 'streaming' : 'not-streaming';
  const message = running
    ? status || 'It has not reached the hub yet.'
    : `It is not running.${status.startsWith(STREAMING) ? '' : ` ${status}`}`;
  return {
    host,
    ok: state === 'streaming',
    state,
    message,
    folder,
    startedBy: boot ? (manager ? 'systemd' : 'cron') : null,
  };
}

/** Resolves to the path of a Node on the worker. A copy takes its name only once it has been seen to run. */
async function provideNode(
  fleet: Fleet,
  host: string,
  probed: Answers,
  { runtimeFor }: Installation,
): Promise<string> {
  const { node, system = '', top = '', runtimes = '' } = probed;
  if (node) return node;
  const runtime = runtimeFor(system);
  const path = `${top}/${runtime.fileName}`;
  if (runtimes.split(' ').includes(runtime.fileName)) return path;
  const part = shellWord(`${top}/${randomBytes(6).toString('hex')}.part`);
  const steps = [
    `mkdir -p ${shellWord(top)}`,
    `gzip -dc >${part}`,
    `chmod 755 ${part}`,
    'echo copied',
    `${part} --version`,
    `mv ${part} ${shellWord(path)}`,
  ];
  const script = `umask 022; ${steps.join(' && ')} || { rm -f ${part}; exit 1; }`;
  const result = await runSsh(fleet.ssh, host, {
    command: `${shell(fleet)} -c ${shellWord(script)}`,
    input: await runtime.gzipped(),
  });
  if (result.code === 0) return path;
  throw new InputError(
    result.output.includes('copied')
      ? `The Node that was copied does not run there: ${failureOf(result)} Give one that does with --node.`
      : `Node could not be copied: ${failureOf(result)}`,
  );
}

export async function deployTo(
  fleet: Fleet,
  host: string,
  probed: Answers,
  installation: Installation,
): Promise<HostReport> {
  const { hubUrl, token, ca, runAs = '', flags } = installation;
  if (!probed.system?.startsWith('Linux '))
    throw new InputError(`It runs ${probed.system ?? 'no known system'}. Start the agent there by hand.`);
  refuseIfElsewhere(probed);
  const node = await provideNode(fleet, host, probed, installation);
  const alias = host.replace(/.*@/, '');
  const words = [
    ...[
      node,
      'stokehold-agent.cjs',
      '--hub',
      hubUrl,
      '--token-file',
      'token',
      '--status-file',
      'state/status',
    ],
    ...(ca === undefined ? [] : ['--ca-file', 'ca.pem']),
    // Spark may well know the worker by its name in the same file.
    ...(isLoopback(alias) ? [] : ['--alias', alias]),
    ...flags,
  ];
  const files = [
    `${token}\n`,
    readFileSync(join(fleet.appDir, 'out', 'agent', 'stokehold-agent.cjs'), 'utf8'),
    `#!/bin/sh\n# Runs as ${runAs || 'the default user'}.\ncd "$(dirname "$0")" || exit\nexec ${words.map(shellWord).join(' ')}\n`,
    resource(fleet, 'keep-running'),
    resource(fleet, 'stokehold-agent.service').replace(/^User=.*/m, (line) =>
      runAs ? `User=${runAs}` : line,
    ),
    ca ?? '',
  ];
  const answers = await call(
    fleet,
    host,
    'deploy',
    runAs,
    node,
    ...files.map((text) => Buffer.from(text).toString('base64')),
  );
  return { ...reportOf(host, answers), action: answers.action as HostReport['action'] };
}

export async function statusOf(fleet: Fleet, host: string, probed: Answers): Promise<HostReport> {
  const report = reportOf(host, await call(fleet, host, 'status'));
  if (report.state === 'absent') refuseIfElsewhere(probed);
  return report;
}

export async function removeFrom(fleet: Fleet, host: string, probed: Answers): Promise<HostReport> {
  const wasThere = (await call(fleet, host, 'remove')).action === 'removed';
  refuseIfElsewhere(probed);
  return {
    host,
    ok: true,
    state: 'absent',
    action: wasThere ? 'removed' : 'unchanged',
    message: wasThere ? 'The agent and its files are gone.' : 'No agent was installed.',
  };
}
