import { expect, test } from 'vitest';
import { findLinks } from './links';
import { linkCollector, tcpCollector } from './network';
import { kernelTree } from './tree.fixture';

const netDev = (lines: string[]) => ({
  'proc/net/dev': `Inter-| Receive\n face |bytes\n${lines.join('\n')}\n`,
});

function linksAmong(links: Record<string, Record<string, string>>, chosen?: string[]) {
  const files = Object.entries(links).flatMap(([name, own]) =>
    Object.entries({ type: '1', operstate: 'up', ...own }).map(([file, text]) => [
      `sys/class/net/${name}/${file}`,
      text,
    ]),
  );
  return findLinks(
    kernelTree({ ...netDev(Object.keys(links).map((name) => `${name}: 0`)), ...Object.fromEntries(files) })
      .roots,
    chosen,
  );
}

test('a host counts its hardware, whatever is stacked on it and whatever things are named', () => {
  const links = {
    lo: { type: '772' },
    veth0: { device: '', speed: '25000' },
    storage: { device: '', speed: '25000' },
    spare: { device: '', operstate: 'down' },
    eth0: { bonding: '', lower_veth0: '' },
    'eth0.7': { lower_eth0: '' },
    docker0: { bridge: '' },
    eth9: { speed: '10000' },
  };
  expect(linksAmong(links)).toEqual([
    { name: 'veth0', bitsPerSec: 25e9 },
    { name: 'storage', bitsPerSec: 25e9 },
  ]);
  expect(linksAmong(links, ['eth0']).map(({ name }) => name)).toEqual(['eth0']);
});

test("in a container the veth is the link, and its nominal speed isn't believed", () => {
  expect(linksAmong({ lo: { type: '772' }, eth0: { speed: '10000' }, tunl0: { operstate: 'down' } })).toEqual(
    [{ name: 'eth0' }],
  );
});

test('a speed of -1 or none stays unknown, and an enslaved virtual function is not counted twice', () => {
  expect(
    linksAmong({
      virtio: { device: '', speed: '-1' },
      ena: { device: '' },
      vf: { device: '', 'master/device': '' },
    }),
  ).toEqual([{ name: 'virtio' }, { name: 'ena' }]);
});

test('a counter that wraps leaves a gap in its own figure alone', async () => {
  const line = (rx: number, tx: number, drops: number) =>
    netDev([`  eth0:${rx} 0 0 ${drops} 0 0 0 0 ${tx} 0 0 0 0 0 0 0`]);
  const { roots, write } = kernelTree(line(4_294_967_000, 1000, 0));
  const collector = linkCollector(roots, () => [{ name: 'eth0' }]);
  await collector.read(0);
  write(line(500, 9000, 6));
  expect((await collector.read(2000)).links).toEqual([
    { name: 'eth0', txBytesPerSec: 4000, rxDropsPerSec: 3, txDropsPerSec: 0 },
  ]);
  write(line(1500, 9000, 6));
  expect((await collector.read(3000)).links?.[0].rxBytesPerSec).toBe(1000);
});

test('retransmits are found by their column name', async () => {
  const snmp = (out: number, resent: number) => ({
    'proc/net/snmp': `Ip: A\nIp: 1\nTcp: MaxConn OutSegs RetransSegs\nTcp: -1 ${out} ${resent}\n`,
  });
  const { roots, write } = kernelTree(snmp(100, 1));
  const collector = tcpCollector(roots);
  await collector.read(0);
  write(snmp(600, 21));
  expect(await collector.read(1000)).toEqual({ tcp: { segmentsOutPerSec: 500, retransmitsPerSec: 20 } });
});
