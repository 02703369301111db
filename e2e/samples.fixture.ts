import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeView } from '../src-main/hub/api-types';
import type { NodeSample } from '../src-main/model/node';
import { waitFor } from './lab/child';
import { scratchFolder } from './lab/folders';
import { relayToHub, type HubReader } from './lab/hub-relay';
import { createNetwork } from './lab/network';
import { serveHub, startAgentFor } from './lab/product';
import { memoryOf } from './lab/usage';
import { expect } from './test.fixture';

type Reader = Pick<HubReader, 'get'>;

export async function samplesOf(hub: Reader, host: string) {
  const isKnown = (await hub.get<NodeView[]>('/nodes')).some((node) => node.host === host);
  return isKnown ? hub.get<NodeSample[]>(`/nodes/${host}/samples?limit=3600`) : [];
}

export const sampleWhere = (hub: Reader, host: string, wanted: (sample: NodeSample) => unknown) =>
  waitFor(`a sample of ${host}`, async () => (await samplesOf(hub, host)).find(wanted), 40_000, 300);

export function freshSample(hub: Reader, host: string) {
  const nowMs = Date.now();
  return sampleWhere(hub, host, ({ timeMs }) => timeMs > nowMs);
}

export const streaming = async (hub: Reader) =>
  (await hub.get<NodeView[]>('/nodes')).filter(({ connected }) => connected).map(({ host }) => host);

/** Each sample covers the time since the one before, so a lost one leaves a break, and a doubled one a negative break. */
export const breaksIn = (samples: NodeSample[]) =>
  samples
    .slice(1)
    .map(({ timeMs, intervalMs }, place) => timeMs - intervalMs - samples[place].timeMs)
    .filter((breakMs, place) => Math.abs(breakMs) > 0.6 * samples[place + 1].intervalMs);

/** A hub on all the addresses of one host, and further hosts beside it. */
export async function hubOnNetwork(names: string[], flags: string[] = []) {
  const network = await createNetwork(['head', ...names]);
  const head = await network.addHost('head');
  const hosts = [];
  for (const name of names) hosts.push(await network.addHost(name));
  const served = await serveHub(['--host', '0.0.0.0', ...flags], scratchFolder(), head.prefix);
  return { head, hosts, served, hub: await relayToHub(served, head.prefix) };
}

/** One agent has room for all that it samples while the hub is cut off, and the other has not. */
export async function survivePartition(partitionMs: number) {
  const { head, hosts, served, hub } = await hubOnNetwork(['roomy', 'cramped']);
  const agent = startAgentFor(served, [], hosts[0].prefix);
  startAgentFor(served, ['--buffer-mib', '0.005'], hosts[1].prefix);
  for (const { name } of hosts) await freshSample(hub, name);
  const bytesBefore = memoryOf(agent, 'RssAnon');

  head.plug(false);
  await sleep(partitionMs);
  await expect.poll(() => streaming(hub)).toEqual([]);
  await expect.poll(agent.errors).toContain('stopped answering');
  head.plug(true);

  for (const { name } of hosts) await freshSample(hub, name);
  const whole = await samplesOf(hub, 'roomy');
  expect(whole.length).toBeGreaterThan(partitionMs / 1000);
  expect(breaksIn(whole)).toEqual([]);
  const [cramped, roomy] = await hub.get<NodeView[]>('/nodes');
  expect(roomy.agent!.droppedSamples).toBe(0);
  const [gapMs, ...others] = breaksIn(await samplesOf(hub, 'cramped'));
  expect(others).toEqual([]);
  expect(gapMs).toBeGreaterThan(partitionMs - 15_000);
  expect(cramped.agent!.droppedSamples).toBe(Math.round(gapMs / 1000));
  expect(memoryOf(agent, 'RssAnon') - bytesBefore).toBeLessThan(8e6);
}
