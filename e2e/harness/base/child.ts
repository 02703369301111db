import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Child {
  process: ChildProcessWithoutNullStreams;
  /** The next line of standard output that matches. Rejects if the process ends first. */
  line(pattern: RegExp): Promise<string>;
  /** The end of what it has written to standard error. */
  errors(): string;
  exited: Promise<number | null>;
  /** Signals it and all that it started, and waits for it to end. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

const running = new Set<Child>();

function signalGroup({ process: child }: Child, signal: NodeJS.Signals): void {
  try {
    if (process.platform === 'win32') child.kill(signal);
    else if (child.pid) process.kill(-child.pid, signal);
  } catch {
    // They have all ended already.
  }
}

process.on('exit', () => {
  for (const child of running) signalGroup(child, 'SIGKILL');
});

export async function stopAll(): Promise<void> {
  await Promise.all(Array.from(running, (child) => child.stop('SIGKILL')));
}

/** Starts a command in a process group of its own, so that a JVM's children end with it. */
export function start([command = '', ...args]: string[], env: NodeJS.ProcessEnv = {}, cwd?: string): Child {
  const started = spawn(command, args, {
    cwd,
    env: { ...process.env, ...env },
    detached: process.platform !== 'win32',
  });
  const lines = createInterface(started.stdout)[Symbol.asyncIterator]();
  let errors = '';
  started.stderr.on('data', (chunk: Buffer) => (errors = (errors + chunk.toString()).slice(-50_000)));
  started.stdin.on('error', () => undefined);
  const child: Child = {
    process: started,
    errors: () => errors,
    exited: new Promise((resolve) => {
      started.on('exit', resolve).on('error', (error) => {
        errors += error.message;
        resolve(null);
      });
    }),
    async line(pattern) {
      for (let next = await lines.next(); !next.done; next = await lines.next()) {
        if (pattern.test(next.value)) return next.value;
      }
      await sleep(100);
      throw new Error(`${command} ended before printing ${String(pattern)}:\n${errors.slice(-3000)}`);
    },
    async stop(signal = 'SIGTERM') {
      if (!running.delete(child)) return;
      signalGroup(child, signal);
      await Promise.race([child.exited, sleep(10_000, undefined, { ref: false })]);
      signalGroup(child, 'SIGKILL');
    },
  };
  running.add(child);
  return child;
}

/** Asks until there is an answer. */
export async function waitFor<Answer>(
  what: string,
  ask: () => Answer | Promise<Answer>,
  timeoutMs = 60_000,
  everyMs = 100,
): Promise<NonNullable<Answer>> {
  const deadlineMs = performance.now() + timeoutMs;
  while (performance.now() < deadlineMs) {
    const answer = await ask();
    if (answer) return answer;
    await sleep(everyMs);
  }
  throw new Error(`Gave up waiting for ${what} after ${timeoutMs / 1000} s.`);
}
