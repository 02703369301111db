import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../model/base/errors';
import { failureOf, runSsh, type Ssh } from './ssh';

export const DEFAULT_TUNNEL_PORT = 17340;
const RETRY_MS = { first: 1000, longest: 15_000 };
const OPEN = 'stokehold:open';

export interface TunnelEnds {
  /** On the worker's loopback. */
  port: number;
  hubAuthority: string;
}

/**
 * Resolves once the worker can reach the hub through this machine, and rejects if that fails at first. From then on the
 * tunnel is opened again whenever it drops, until the ssh's signal ends it.
 */
export function keepTunnel(
  ssh: Ssh,
  host: string,
  { port, hubAuthority }: TunnelEnds,
  log: (message: string) => void,
): Promise<void> {
  // A shared master connection would keep the forwarding after this process has gone.
  const options = ['-S', 'none', '-o', 'ExitOnForwardFailure=yes', '-R', `127.0.0.1:${port}:${hubAuthority}`];
  // The forwarding is asked for before the command, which ends when its input does.
  const command = `echo ${OPEN}; exec cat >/dev/null`;
  return new Promise((resolve, reject) => {
    const link = { everOpen: false, isOpen: false, retryMs: RETRY_MS.first };
    function onOutput(output: string): void {
      if (link.isOpen || !output.includes(OPEN)) return;
      if (link.everOpen) log(`The tunnel to ${host} is open again.`);
      Object.assign(link, { everOpen: true, isOpen: true, retryMs: RETRY_MS.first });
      resolve();
    }
    async function hold(): Promise<never> {
      for (;;) {
        const result = await runSsh(ssh, host, { options, command, onOutput });
        ssh.signal.throwIfAborted();
        if (!link.everOpen) throw new InputError(`No tunnel could be opened: ${failureOf(result)}`);
        if (link.isOpen) log(`The tunnel to ${host} dropped: ${failureOf(result)} Trying again.`);
        link.isOpen = false;
        await sleep(link.retryMs, undefined, { signal: ssh.signal });
        link.retryMs = Math.min(2 * link.retryMs, RETRY_MS.longest);
      }
    }
    hold().catch(reject);
  });
}
