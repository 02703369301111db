import { expect, test } from 'vitest';
import { appendSample, createNodeSeries } from '../../../model/nodes/node-series';
import { construct, START_MS, waves, type TaskPlan } from '../../constructed.fixture';
import { diagnose } from '../../diagnosis/diagnose';
import { buildActivity } from '../activity';

/** A node of four cores as a store that scrapes every 30 s has it. Tasks keep a core busy, `sysShare` of it in the kernel. */
function scraped(tasks: TaskPlan[], sysShare: number) {
  const observation = construct({
    hosts: { w1: { executors: [4], inventory: { cores: 4 } } },
    stages: [{ tasks }],
    until: 120,
  });
  const series = createNodeSeries({
    ...observation.nodeOfExecutor.get('w1-0').inventory,
    source: 'prometheus',
  });
  for (let end = 30; end <= 120; end += 30) {
    const busy =
      tasks.reduce(
        (total, { from, to }) => total + Math.max(0, Math.min(to, end) - Math.max(from, end - 30)),
        0,
      ) / 120;
    appendSample(series, {
      timeMs: START_MS + 1000 * end,
      intervalMs: 30_000,
      cpu: { user: busy * (1 - sysShare), sys: busy * sysShare },
    });
  }
  observation.nodeOfExecutor.set('w1-0', series);
  return observation;
}

test('a coarse sample counts where the load was steady, and the report says what it cannot show', () => {
  const { findings, gaps } = diagnose(scraped(waves('w1', 4, 0, 120, 5), 0.6));
  expect(findings.map(({ rule }) => rule)).toEqual(['sys-time']);
  expect(gaps.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['coarse-samples', 'no-processes']));
});

test('one that spans a busy and an idle time is not taken for tasks that wait', () => {
  const observation = scraped(waves('w1', 4, 20, 70, 5), 0.05);
  const busy = buildActivity(observation).workers[0].metric('cpuBusy');
  expect([busy[25], busy[45], busy[65], busy[100]]).toEqual([NaN, 1, NaN, 0]);
  const { gaps } = diagnose(observation);
  expect(gaps.find(({ kind }) => kind === 'coarse-samples')?.message).toContain('was not judged');
  expect(gaps.map(({ kind }) => kind)).not.toContain('missing-samples');
});
