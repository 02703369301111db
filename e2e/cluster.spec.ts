import { join } from 'node:path';
import { openStore } from '../src-main/store/store';
import { runOnCluster } from './lab/cluster-run';
import { scratchFolder } from './lab/folders';
import { SCENARIOS } from './lab/scenarios';
import { expect, needs, test } from './test.fixture';

needs('spark', 'cluster');

// One fault for each rule that the dashboard spec does not cover, and a healthy run. The benchmark runs them all.
for (const name of ['healthy mix', 'one task', 'slow link', 'one executor fills the memory']) {
  const scenario = SCENARIOS.find((one) => one.name === name)!;
  test(`a real cluster with ${name}: ${scenario.expected ?? 'no finding'}`, async () => {
    const dataDir = scratchFolder();
    const { report, seenLiveMs } = await runOnCluster(scenario, dataDir);
    const expected = scenario.expected ? [scenario.expected] : [];
    expect(report.findings.map(({ id }) => id)).toEqual(expected);
    expect([...seenLiveMs.keys()]).toEqual(expected);
    expect(report.gaps).toEqual([]);
    expect(report.totals.taskEnds).toBeGreaterThan(0);

    // Each agent told its own worker's executor from the other's, and measured it.
    const store = openStore(join(dataDir, 'stokehold.db'), 'read');
    const seen = store.nodes.sightings(report.app.id);
    expect(seen.map(({ host }) => host).sort()).toEqual(
      scenario.workers.map((_, index) => `worker-${index + 1}`),
    );
    const processes = store.nodes
      .samples('worker-1', { afterMs: 0, toMs: Date.now(), limit: 1000 })
      .flatMap((sample) => sample.processes ?? []);
    expect(
      processes.some(
        ({ role, cpuCores, rssBytes }) => role === 'executor' && cpuCores! > 0.3 && rssBytes > 5e7,
      ),
    ).toBe(true);
    store.close();
  });
}
