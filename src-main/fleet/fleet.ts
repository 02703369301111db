import pMap from 'p-map';
import { InputError } from '../model/base/errors';
import { probe, type Fleet, type HostReport } from './worker';

export type HostWork = (host: string, probed: Awaited<ReturnType<typeof probe>>) => Promise<HostReport>;

/** Does `work` on every machine once, however many names it has. A host that fails holds up no other. */
export function onEachHost(
  fleet: Fleet,
  hosts: readonly string[],
  concurrency: number,
  work: HostWork,
  onReport: (report: HostReport) => void,
): Promise<HostReport[]> {
  const nameOfMachine = new Map<string | undefined, string>();
  async function visit(host: string): Promise<HostReport> {
    try {
      const probed = await probe(fleet, host);
      const twin = nameOfMachine.get(probed.machine);
      if (twin !== undefined)
        return { host, ok: true, state: 'same-machine', message: `It is ${twin} under another name.` };
      nameOfMachine.set(probed.machine, host);
      return await work(host, probed);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { host, ok: false, state: 'failed', message: error.message };
    }
  }
  return pMap(
    hosts,
    async (host) => {
      const report = await visit(host);
      onReport(report);
      return report;
    },
    { concurrency },
  );
}
