import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { readHubFile } from '../../../src-main/hub/data-folder/hub-file';
import type { HubAddresses } from '../../../src-main/hub/hub';
import { start, type Child } from '../base/child';
import { PROJECT, scratchFolder } from '../base/folders';

/** The built commands, run as a user runs them. */
export const CLI = [process.execPath, join(PROJECT, 'out', 'main', 'cli.cjs')];
export const AGENT = [process.execPath, join(PROJECT, 'out', 'agent', 'stokehold-agent.cjs')];

export interface RunningHub extends HubAddresses {
  dataDir: string;
  child: Child;
  /** GET of a path after /api/v1. */
  get<Answer>(path: string): Promise<Answer>;
  send(method: string, path: string, body: unknown): Promise<Response>;
}

export interface Finished {
  code: number;
  stdout: string;
  stderr: string;
}

export function runToEnd(
  [command = '', ...args]: string[],
  env: NodeJS.ProcessEnv = {},
  timeoutMs = 120_000,
): Promise<Finished> {
  const options = {
    env: { ...process.env, STOKEHOLD_DATA_DIR: scratchFolder(), ...env },
    maxBuffer: 2 ** 28,
    timeout: timeoutMs,
  };
  return new Promise((resolve) => {
    execFile(command, args, options, (error, stdout, stderr) => {
      resolve({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr });
    });
  });
}

/** Discovery is off, and the port a free one, unless `flags` say otherwise. */
export async function serveHub(
  flags: string[] = [],
  dataDir = scratchFolder(),
  prefix: string[] = [],
): Promise<RunningHub> {
  const discovery = flags.includes('--discover-ports') ? [] : ['--no-discover'];
  const child = start([
    ...prefix,
    ...CLI,
    'serve',
    '--json',
    '--port',
    '0',
    '--data-dir',
    dataDir,
    ...discovery,
    ...flags,
  ]);
  const addresses = JSON.parse(await child.line(/^{/)) as HubAddresses;
  const headers = { authorization: `Bearer ${addresses.token}` };
  return {
    ...addresses,
    dataDir,
    child,
    async get<Answer>(path: string) {
      return (await fetch(`${addresses.url}/api/v1${path}`, { headers })).json() as Answer;
    },
    send: (method, path, body) =>
      fetch(`${addresses.url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) }),
  };
}

/** A hub on loopback, as an agent on another machine would reach it. */
export function overTls(hub: RunningHub): RunningHub {
  const { localAuthority, pin } = readHubFile(hub.dataDir);
  return { ...hub, agentUrl: `wss://${localAuthority}/agent#pin=${pin}` };
}

export function startAgentFor(
  { agentUrl, agentToken }: Pick<HubAddresses, 'agentUrl' | 'agentToken'>,
  flags: string[] = [],
  prefix: string[] = [],
): Child {
  return start([...prefix, ...AGENT, '--hub', agentUrl, ...flags], { STOKEHOLD_TOKEN: agentToken });
}
