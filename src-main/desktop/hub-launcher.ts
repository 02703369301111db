import { utilityProcess } from 'electron';
import { SETTINGS_VARIABLE } from '../hub/process/launch';
import type { HubSettings } from '../hub/settings';
import { InputError } from '../model/base/errors';

/** Enough to stop a job that the hub has launched. */
const STOP_PATIENCE_MS = 30_000;

export type FromHub =
  | { type: 'log'; message: string }
  | { type: 'stopping' }
  | { type: 'ready'; dashboardUrl: string }
  | { type: 'failed'; message: string; badInput: boolean };

export interface HubProcess {
  /** Resolves to the dashboard's address. */
  ready: Promise<string>;
  stop(): Promise<void>;
}

export interface HubEvents {
  onLog: (message: string) => void;
  /** The process ended without the app asking it to. Its exit code does not tell whether it shut down or was killed. */
  onDeath: (exitCode: number, wasClean: boolean) => void;
}

export function launchHub(script: string, settings: HubSettings, { onLog, onDeath }: HubEvents): HubProcess {
  // The settings may hold credentials, and any user of the machine can read a process's arguments.
  const env = { ...process.env, [SETTINGS_VARIABLE]: JSON.stringify(settings) };
  const child = utilityProcess.fork(script, [], { env, serviceName: 'Stokehold hub' });
  let [stopping, isClean] = [false, false];
  const exited = new Promise<void>((resolve) => {
    child.once('exit', (code) => {
      if (!stopping) onDeath(code, isClean);
      resolve();
    });
  });
  return {
    ready: new Promise((resolve, reject) => {
      child.on('message', (message: FromHub) => {
        if (message.type === 'log') onLog(message.message);
        else if (message.type === 'stopping') isClean = true;
        else if (message.type === 'ready') resolve(message.dashboardUrl);
        else reject(message.badInput ? new InputError(message.message) : new Error(message.message));
      });
    }),
    async stop() {
      stopping = true;
      child.postMessage('stop');
      const impatience = setTimeout(() => child.kill(), STOP_PATIENCE_MS);
      await exited;
      clearTimeout(impatience);
    },
  };
}
