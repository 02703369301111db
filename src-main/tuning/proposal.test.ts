import { expect, test } from 'vitest';
import { profileOf } from '../analysis/compare/profile';
import { allBusy, BARE, construct, waves } from '../analysis/constructed.fixture';
import type { Experiment } from '../model/tuning/experiment';
import { propose } from './proposal';
import { runsDue } from './round';
import { addTrial, newExperiment, runEntry } from './trials';

const launch = { command: ['spark-submit', 'job.py'], folder: '/', repeat: 3 };
const collecting = profileOf(
  construct({ hosts: BARE, stages: [{ tasks: allBusy(0, 100, 10, { gcMs: 4000 }) }] }),
);

function begun(aim: Experiment['aim'] = 'time', profile = collecting): Experiment {
  const experiment = { id: 1, ...newExperiment('job', aim, launch, 0) };
  experiment.runs.push(runEntry(experiment, experiment.trials[0], { round: 0, profile }));
  experiment.trials[0].decision = 'kept';
  return experiment;
}

test("the plan's best change is proposed once", () => {
  const experiment = begun();
  const { change } = propose(experiment, collecting);
  expect(change).toMatchObject({
    findingIds: ['gc-pressure:collecting'],
    settings: [{ key: 'spark.executor.memory' }],
  });
  addTrial(experiment, change!).decision = 'reverted';
  expect(propose(experiment, collecting)).toEqual({ whyNot: expect.stringContaining('has been tried') });
});

test('after a gain that was lost in the noise, only one larger than the noise is tried', () => {
  const after = (low: number, high: number) => {
    const experiment = begun();
    const trial = addTrial(experiment, {
      kind: 'code',
      title: '',
      settings: [],
      findingIds: [],
      predicted: null,
    });
    Object.assign(trial, {
      decision: 'reverted',
      judgement: { verdict: 'inconclusive', interval: { low, high } },
    });
    return propose(experiment, collecting);
  };
  expect(after(0.5, 1.6)).toEqual({ whyNot: expect.stringContaining('within the noise') });
  expect(after(0.9, 1.11).change).toBeDefined();
});

test('for core-hours, executors that stand idle are given up', () => {
  const idle = profileOf(construct({ hosts: BARE, stages: [{ tasks: waves('w1', 4, 0, 100) }] }));
  expect(propose(begun('core-hours', idle), idle).change).toMatchObject({
    settings: [{ key: 'spark.cores.max', proposed: '8' }],
    predicted: { expectedMs: 800_000 },
  });
});

test('the sides take turns, and a round goes on where it stopped; a change by hand has only its own runs', () => {
  const experiment = begun();
  const trial = addTrial(experiment, propose(experiment, collecting).change!);
  expect(runsDue(experiment, launch, trial)).toEqual([1, 0, 0, 1, 1, 0]);
  expect(runsDue(experiment, launch, { ...trial, kind: 'os' })).toEqual([1, 1, 1]);
  experiment.runs.push(runEntry(experiment, trial, { round: 1, profile: collecting }));
  expect(runsDue(experiment, launch, trial)).toEqual([0, 0, 1, 1, 0]);
  expect(experiment.runs[1].overridden).toMatchObject([{ key: 'spark.executor.memory', actual: null }]);
});
