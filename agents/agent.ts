import { messageOf } from '../src-main/model/base/errors';
import { openMachine, type MachineOptions } from './machine';
import { startSampling } from './sampler';
import { openUplink, type UplinkOptions } from './uplink';

export const DEFAULT_INTERVAL_MS = 1000;
export const DEFAULT_BUFFER_MIB = 4;
const INVENTORY_INTERVAL_MS = 30_000;

export interface AgentOptions
  extends MachineOptions, Pick<UplinkOptions, 'hub' | 'token' | 'onStatus' | 'onRefused'> {
  log: (message: string) => void;
  intervalMs?: number;
  bufferBytes?: number;
}

/** Streams this machine to a hub until the returned function is called or the hub refuses it. */
export async function startAgent(options: AgentOptions): Promise<() => void> {
  const { hub, token, onStatus, log } = options;
  const machine = await openMachine(options);
  const uplink = openUplink({
    hub,
    token,
    onStatus,
    bufferBytes: options.bufferBytes ?? DEFAULT_BUFFER_MIB * 1024 * 1024,
    inventory: machine.takeInventory(),
    onRefused(error) {
      stop();
      options.onRefused(error);
    },
  });

  let reported: string[] = [];
  const stopSampling = startSampling(
    machine.collectors,
    options.intervalMs ?? DEFAULT_INTERVAL_MS,
    (sample, failures) => {
      for (const failure of failures) if (!reported.includes(failure)) log(`Going on without ${failure}`);
      reported = failures;
      uplink.send(sample, failures);
    },
  );
  const inventoryTimer = setInterval(() => {
    try {
      uplink.setInventory(machine.takeInventory());
    } catch (error) {
      log(`Keeping the previous inventory: ${messageOf(error)}`);
    }
  }, INVENTORY_INTERVAL_MS);

  function stop(): void {
    stopSampling();
    clearInterval(inventoryTimer);
    uplink.stop();
  }
  return stop;
}
