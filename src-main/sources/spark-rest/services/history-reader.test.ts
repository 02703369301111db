import { expect, test } from 'vitest';
import type { RunUpdate } from '../../../model/run/run';
import { application, serve } from '../server.fixture';
import { readHistoryRun } from './history-reader';

test('an unfinished attempt ends with its last event, and nothing in it stays running', async () => {
  const path = '/api/v1/applications/a';
  const counts = { numActiveStages: 0, numCompletedStages: 0, numFailedStages: 0 };
  const job = {
    jobId: 0,
    name: 'j',
    status: 'RUNNING',
    stageIds: [],
    submissionTime: '2024-05-01T12:00:07.000GMT',
    ...counts,
  };
  const later = { attemptId: '2', startTime: '2024-05-01T13:00:00.000GMT', completed: true, duration: 5 };
  const { url } = await serve({
    [path]: application('a', later, { attemptId: '1', lastUpdatedEpoch: Date.now() }),
    ...Object.fromEntries(
      ['executors', 'allexecutors', 'storage/rdd', 'stages'].map((list) => [`${path}/1/${list}`, []]),
    ),
    [`${path}/1/jobs`]: [job],
  });
  const updates: RunUpdate[] = [];
  const header = await readHistoryRun({ url }, { appId: 'a', attemptId: '1' }, (update) =>
    updates.push(update),
  );
  const endMs = header.app.startMs + 7000;
  expect(header).toMatchObject({ observedMs: endMs, gaps: [{ kind: 'missed-end' }] });
  expect(updates).toMatchObject([
    { header: { state: 'loading' } },
    { header: { state: 'ended' }, jobs: [{ id: 0, status: 'unknown', endMs }] },
  ]);
});
