import type { HostReport } from '../../src-main/fleet/worker';
import { scratchFolder } from '../harness/base/folders';
import { createSshFleet } from '../harness/network/ssh-fleet';
import { CLI, runToEnd, serveHub } from '../harness/product/product';
import { markdownTable, seconds } from '../lab/markdown';
import { runBenchmark } from './run';

/** `stokehold agents` on fifty workers without Node. They all share this machine's cores, as real ones would not. */

const WORKERS = 50;

await runBenchmark(async () => {
  const fleet = await createSshFleet(WORKERS);
  for (const worker of fleet.workers) await fleet.startSshd(worker);
  const { dataDir } = await serveHub(['--host', '0.0.0.0'], scratchFolder(), fleet.head.prefix);
  const flags = fleet.flagsFor(...fleet.workers.map(({ name }) => `root@${name}`));
  const rows = [];
  for (const [name = '', command = ''] of [
    ['Deploy', 'deploy'],
    ['Deploy again', 'deploy'],
    ['Status', 'status'],
    ['Remove', 'remove'],
  ]) {
    const beganMs = performance.now();
    const line = [...fleet.head.prefix, ...CLI, 'agents', command, '--json', ...flags];
    const { hosts } = JSON.parse((await runToEnd(line, { STOKEHOLD_DATA_DIR: dataDir }, 600_000)).stdout) as {
      hosts: HostReport[];
    };
    for (const { host, ok, message } of hosts) if (!ok) console.error(`${host}: ${message}`);
    rows.push([
      name,
      seconds(performance.now() - beganMs),
      `${hosts.filter(({ ok }) => ok).length} of ${WORKERS}`,
    ]);
  }
  console.log(`${markdownTable(['Command', 'Took', 'Hosts as wanted'], rows)}\n`);
});
