import type { LinkReading } from '../../src-main/model/nodes/node';
import type { Collector, Roots } from './collector';
import { createCounters } from './counters';
import { keepOpen } from './kernel-files';
import { parseNetDev } from './links';

export function linkCollector(roots: Roots, currentLinks: () => readonly { name: string }[]): Collector {
  const readNetDev = keepOpen(`${roots.proc}/net/dev`);
  const nextPass = createCounters();
  return {
    name: 'links',
    read(nowMs) {
      const pass = nextPass(nowMs);
      const counters = parseNetDev(readNetDev());
      const links = currentLinks().map(({ name }): LinkReading => {
        const rate = (index: number): number | undefined =>
          pass.perSec(`${name} ${index}`, counters.get(name)?.[index]);
        return {
          name,
          rxBytesPerSec: rate(0),
          rxDropsPerSec: rate(3),
          txBytesPerSec: rate(8),
          txDropsPerSec: rate(11),
        };
      });
      return { links };
    },
  };
}

export function tcpCollector(roots: Roots): Collector {
  const readSnmp = keepOpen(`${roots.proc}/net/snmp`);
  const nextPass = createCounters();
  return {
    name: 'tcp',
    read(nowMs) {
      const pass = nextPass(nowMs);
      const [names = [], values = []] = (readSnmp().match(/^Tcp: .*$/gm) ?? []).map((line) =>
        line.split(' '),
      );
      const rate = (name: string): number | undefined =>
        pass.perSec(name, Number(values[names.indexOf(name)]));
      return { tcp: { retransmitsPerSec: rate('RetransSegs'), segmentsOutPerSec: rate('OutSegs') } };
    },
  };
}
