import { expect, test, vi } from 'vitest';
import { profileOf } from '../analysis/compare/profile';
import { allBusy, BARE, construct } from '../analysis/constructed.fixture';
import { runRound } from './round';
import { addTrial, newExperiment } from './trials';

// Real Spark cannot be made to take these very times.
vi.mock('./launch-job', () => ({ launchJob: async () => ({ log: { place: {} } }) }));

async function decisionsAfter(before: number[], after: number[]) {
  const launch = { command: [], folder: '.', repeat: 3 };
  const experiment = { id: 1, ...newExperiment('job', 'time', launch, 0) };
  const seconds = [[100, 100, 100, ...before], after];
  const profiles = new Map();
  async function record(_log: unknown, path: string) {
    const { trial } = experiment.progress;
    const length = seconds[trial].shift();
    const settings = trial > 0 ? { 'spark.locality.wait': '0s' } : {};
    profiles.set(
      path,
      profileOf(
        construct({
          hosts: BARE,
          settings,
          stages: [{ tasks: allBusy(0, length, length) }],
          app: { id: path },
        }),
      ),
    );
  }
  const bench = {
    experiment,
    folder: 'no such folder',
    save: vi.fn(),
    keeper: { record, profile: async (path: string) => profiles.get(path) },
  };
  await runRound(bench, launch, experiment.trials[0], {});
  const settings = [{ key: 'spark.locality.wait', current: null, proposed: '0s' }];
  const trial = addTrial(experiment, {
    kind: 'settings',
    title: 'No wait',
    settings,
    findingIds: [],
    predicted: null,
  });
  const decisions = [];
  while (trial.decision === 'open') {
    await runRound(bench, launch, trial, {});
    decisions.push(trial.decision);
  }
  return decisions;
}

test.each([
  [
    [85, 100, 115, 95, 100, 105],
    [65, 75, 90, 70, 75, 80],
    ['open', 'kept'],
  ],
  [
    [85, 100, 115, 70, 100, 130],
    [65, 75, 90, 70, 100, 120],
    ['open', 'reverted'],
  ],
  [[85, 100, 115], [80, 95, 110], ['reverted']],
])('%j s against %j s ends as %j', async (before, after, decisions) => {
  expect(await decisionsAfter(before, after)).toEqual(decisions);
});
