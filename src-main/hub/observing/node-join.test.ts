import { expect, test, vi } from 'vitest';
import { emptyUpdate } from '../../model/run/run';
import { IN_MEMORY, openStore } from '../../store/store';
import { createRunFiller } from '../prometheus/fill-run';
import { createSweeper } from '../retention/sweeper';
import { createObserver } from './observer';

/** What each reader of the join makes of a run on `localhost`, given the hub's own nodes and whether each saw Spark. */
async function readersOf(sawSpark: Record<string, boolean>, origin: object) {
  const store = openStore(IN_MEMORY, 'write');
  const hosts = Object.keys(sawSpark);
  for (const host of hosts) {
    const inventory = { host, names: [host], addresses: [], cores: 2, links: [], disks: [] };
    store.nodes.saveNode({ inventory, local: true }, 0);
    const processes = [{ pid: 1, name: 'java', role: sawSpark[host] ? 'driver' : 'other', rssBytes: 1 }];
    const samples = [1, 2, 3].map((seq) => ({ seq, timeMs: 1000 * seq, intervalMs: 1000, processes }));
    store.nodes.append([{ host, sessionId: host, receivedMs: 3000, samples }]);
  }
  const header = { app: { id: 'a', name: 'a', startMs: 0 }, state: 'ended', observedMs: 3000, ...origin };
  store.runs.apply({
    ...emptyUpdate({ ...header, clockOffsetMs: 0, gaps: [] }),
    executors: [{ id: 'driver', host: 'localhost', cores: 1, slots: 1 }],
  });

  const shown = createObserver(store, 1)()!.nodeOfExecutor.get('driver')?.inventory.host;
  const ask = vi.fn(async () => []);
  await createRunFiller(new Proxy({}, { get: () => ask }), {}, store, 1).fill(3000);
  createSweeper(store).sweep({ rollUpMs: 1e9, dropMs: 1e9 }, Infinity);
  const kept = hosts.filter((host) => store.nodes.samples(host, { afterMs: 0, toMs: 1e9, limit: 1 }).length);
  return { shown, kept, asksPrometheus: ask.mock.calls.length > 0 };
}

test.for([
  ['its log', { origin: { kind: 'event-log' } }],
  ['its driver', { sourceUrl: 'http://127.0.0.1:4040' }],
])(
  'a run from %s is shown with the samples that are kept, and Prometheus fills in only for none',
  async ([, origin]) => {
    const ownAgent = { shown: 'laptop', kept: ['laptop'], asksPrometheus: false };
    expect(await readersOf({ laptop: true }, origin)).toEqual(ownAgent);
    expect(await readersOf({ 'its-former-name': false, laptop: true }, origin)).toEqual(ownAgent);
    expect(await readersOf({ laptop: false }, origin)).toEqual({ kept: [], asksPrometheus: true });
  },
);
