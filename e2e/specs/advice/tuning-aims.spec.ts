import { scratchFolder } from '../../harness/base/folders';
import { batchJob, tune } from '../../harness/spark/batch-job';
import { startCluster } from '../../harness/spark/cluster';
import { pair } from '../../harness/spark/cluster-plan';
import { settingsFor } from '../../lab/cluster-run';
import type { Setup } from '../../lab/scenarios/scenario';
import { expect, needs, test } from '../fixtures/test.fixture';

async function tuneOnCluster(setup: Setup, ...flags: string[]) {
  needs('cluster');
  test.setTimeout(600_000);
  const dataDir = scratchFolder();
  const cluster = await startCluster(setup, dataDir);
  const job = batchJob({ steps: setup.steps }, settingsFor(cluster, setup), cluster.driverPlace);
  return tune(job, '--data-dir', dataDir, '--repeat', '2', '--rounds', '1', ...flags);
}

test('for core-hours, a job that keeps one slot busy gives up the other', async () => {
  const { best, trials } = await tuneOnCluster(
    { workers: pair(), steps: [{ workload: 'naps', arguments: { seconds: [12] } }] },
    // Half the cores is a gain that one run a side shows.
    ...['--aim', 'core-hours', '--repeat', '1'],
  );
  expect(trials[1]).toMatchObject({ decision: 'kept', judgement: { verdict: 'faster' } });
  expect(best.conf).toEqual({ 'spark.cores.max': '1' });
});

test('a job that runs out of heap is given more, and then succeeds', async () => {
  const { best, trials, runs } = await tuneOnCluster({
    workers: pair(),
    java: true,
    conf: { 'spark.executor.memory': '480m', 'spark.task.maxFailures': '1' },
    steps: [{ workload: 'describe_events', arguments: { entries: 4_200_000, millions: 2, tasks: 2 } }],
  });
  expect(runs[0].failure).not.toBeNull();
  expect(trials[1]).toMatchObject({ decision: 'kept', judgement: { verdict: 'inconclusive' } });
  expect(best.conf).toHaveProperty(['spark.executor.memory']);
});
