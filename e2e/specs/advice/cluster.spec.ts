import { join } from 'node:path';
import { openStore } from '../../../src-main/store/store';
import { scratchFolder } from '../../harness/base/folders';
import { startCluster } from '../../harness/spark/cluster';
import { runOnCluster } from '../../lab/cluster-run';
import { scenarioNamed } from '../../lab/scenarios';
import { warningsIn } from '../../lab/scoring';
import { expect, needs, test } from '../fixtures/test.fixture';

needs('spark', 'cluster');
const STEAL = 'slow-node:steal';

// A healthy run, and two faults that only an agent can explain. `npm run lab` runs every scenario.
for (const scenario of ['word count', 'slow link', 'CPU hog'].map(scenarioNamed)) {
  const { name, expected } = scenario;
  test(`a real cluster with ${name}: ${expected ?? 'no warning'}`, async () => {
    const dataDir = scratchFolder();
    const { report, sightings } = await runOnCluster(await startCluster(scenario, dataDir), scenario);
    // The host of a virtual machine may really take its CPU away.
    const findings = report.findings.filter(({ id }) => id !== STEAL);
    if (expected) {
      expect(findings[0]?.id).toBe(expected);
      expect(sightings.map(({ id }) => id)).toContain(expected);
    }
    expect(warningsIn([...findings, ...sightings]).filter((id) => id !== expected && id !== STEAL)).toEqual(
      [],
    );
    expect(report.gaps).toEqual([]);
    expect(report.totals.taskEnds).toBeGreaterThan(0);

    // Each agent took its host's name, and found and measured the executor there.
    const store = openStore(join(dataDir, 'stokehold.db'), 'read');
    const seen = store.nodes.sightings(report.app.id);
    expect(seen.map(({ host }) => host).sort()).toEqual(['worker-1', 'worker-2']);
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
