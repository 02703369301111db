import { dirname } from 'node:path';
import { startHub, type Hub } from '../hub/hub';
import { SETTINGS_VARIABLE } from '../hub/process/launch';
import type { HubSettings } from '../hub/settings';
import { InputError, messageOf } from '../model/base/errors';
import type { FromHub } from './hub-launcher';

/** The entry point of the utility process that runs the hub. Any message from the app asks it to stop. */

function tell(message: FromHub): void {
  process.parentPort.postMessage(message);
}

const settings = JSON.parse(process.env[SETTINGS_VARIABLE] ?? '') as HubSettings;
// The programs that the local agent runs have no need of them.
Reflect.deleteProperty(process.env, SETTINGS_VARIABLE);
const starting = startHub(settings, dirname(__dirname), (message) => {
  tell({ type: 'log', message });
}).then(
  (hub): Hub => {
    tell({ type: 'ready', dashboardUrl: hub.addresses.ownerUrl });
    return hub;
  },
  (error: unknown) => {
    tell({ type: 'failed', message: messageOf(error), badInput: error instanceof InputError });
  },
);

function stop(): void {
  tell({ type: 'stopping' });
  void starting.then((hub) => hub?.close()).finally(() => process.exit());
}

process.parentPort.once('message', stop);
process.once('SIGTERM', stop).once('SIGHUP', stop);
