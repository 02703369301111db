import { spawn } from 'node:child_process';
import { codeOf, InputError } from '../model/base/errors';

const MOST_OUTPUT = 64 * 1024;
/** After the user's own options, which therefore win. Fifty prompts at once could not be answered. */
const DEFAULTS = ['BatchMode=yes', 'ConnectTimeout=10', 'ServerAliveInterval=10', 'ServerAliveCountMax=3'];

const REMEDIES: [RegExp, string][] = [
  [/IDENTIFICATION HAS CHANGED/, 'Its host key has changed. Check why before you trust it.'],
  [
    /Host key verification failed/,
    'Log in once by hand, or add --ssh-option StrictHostKeyChecking=accept-new.',
  ],
  [/Permission denied \(/, 'Logging in must work without a prompt: load your key into ssh-agent.'],
  [
    /sudo: .*(password|terminal|tty)/,
    '--sudo needs sudo without a password. Without it, the agent runs as your own user.',
  ],
  [
    /port forwarding failed/,
    'Its sshd forbids forwarding, or the port is in use: choose another with --tunnel-port.',
  ],
];

export interface Ssh {
  /** The user's own options. */
  options: string[];
  signal: AbortSignal;
}

export interface SshCall {
  /** Before the user's options. */
  options?: string[];
  command: string;
  /** Without it, standard input stays open until this process ends, however that happens. */
  input?: string | Buffer;
  onOutput?: (output: string) => void;
}

export interface SshResult {
  code: number | null;
  output: string;
  errors: string;
}

/** Runs one command through the ssh on the path, with its configuration, keys and agent. */
export function runSsh({ options, signal }: Ssh, host: string, call: SshCall): Promise<SshResult> {
  const args = [
    ...(call.options ?? []),
    ...options,
    ...DEFAULTS.flatMap((option) => ['-o', option]),
    '-T',
    '--',
    host,
    call.command,
  ];
  return new Promise((resolve, reject) => {
    const child = spawn('ssh', args, { signal });
    const result: SshResult = { code: null, output: '', errors: '' };
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      result.output = (result.output + text).slice(-MOST_OUTPUT);
      call.onOutput?.(result.output);
    });
    child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (result.errors = (result.errors + text).slice(-MOST_OUTPUT)));
    // The reason why it stopped reading is in what it wrote.
    child.stdin.on('error', () => undefined);
    if (call.input !== undefined) child.stdin.end(call.input);
    child
      .on('error', (error) => {
        reject(
          codeOf(error) === 'ENOENT'
            ? new InputError("There is no ssh on the path. Install OpenSSH's client.")
            : error,
        );
      })
      .on('close', (code) => {
        resolve({ ...result, code });
      });
  });
}

/** The last words of a call that failed, and what to do about them. */
export function failureOf({ code, errors }: SshResult): string {
  const last = errors.trim().split(/\r?\n/).at(-1)?.slice(0, 300) || `ssh ended with code ${String(code)}`;
  const remedy = REMEDIES.find(([pattern]) => pattern.test(errors))?.[1];
  return `${last.replace(/\.$/, '')}.${remedy ? ` ${remedy}` : ''}`;
}
