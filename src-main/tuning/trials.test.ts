import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { profileOf } from '../analysis/compare/profile';
import { allBusy, BARE, construct } from '../analysis/constructed.fixture';
import { bestTrial } from '../model/tuning/experiment';
import type { RunProfile } from '../model/tuning/run-profile';
import { openExperimentStore } from './experiment-store';
import { addOwnTrial, addRun, editTrial, newExperiment, removeRun, type OpenBench } from './trials';

const dataDir = mkdtempSync(join(tmpdir(), 'stokehold-'));
afterAll(() => rmSync(dataDir, { recursive: true }));
const store = openExperimentStore(dataDir);
const profiles = new Map<string, RunProfile>();
const keeper = { record: () => Promise.reject(), profile: async (path: string) => profiles.get(path)! };
let apps = 0;

function add(
  bench: OpenBench,
  trial: number,
  seconds: number,
  { outputRecords = 5, id = `app-${++apps}`, failed = false } = {},
) {
  const profile = profileOf(
    construct({
      hosts: BARE,
      stages: [{ tasks: allBusy(0, seconds, seconds, { outputRecords }) }],
      app: { id },
    }),
  );
  if (failed) profile.outcome = { status: 'failed', reason: 'ran out of memory' };
  return addRun(bench, bench.experiment.trials[trial], async (path) => void profiles.set(path, profile));
}

function withExperiment(work: (bench: OpenBench) => Promise<void>) {
  const id = store.create(newExperiment('job', 'time', null, 0));
  return store.edit(id, (open) => work({ ...open, keeper })).then(() => store.read(id));
}
const CHANGE = { kind: 'code', title: 'a change' } as const;

test('a trial is kept only if it is faster, never fails and writes the same; repeats can change that', async () => {
  const { experiment } = await withExperiment(async (bench) => {
    await add(bench, 0, 100);
    for (const [seconds, more] of [
      [10, { outputRecords: 4 }],
      [10, { failed: true }],
      [88, {}],
    ] as const)
      await add(bench, (await addOwnTrial(bench, CHANGE)).number, seconds, more);
    expect(bestTrial(bench.experiment).number).toBe(0);
    await add(bench, 0, 101);
    await add(bench, 3, 89);
  });
  expect(experiment.trials.map(({ decision }) => decision)).toEqual(['kept', 'reverted', 'reverted', 'kept']);
  expect(experiment.trials[2].judgement?.summary).toContain('ran out of memory');
});

test('a change that makes a failing job succeed is kept, without being called faster', async () => {
  const { experiment } = await withExperiment(async (bench) => {
    await add(bench, 0, 10, { failed: true });
    await add(bench, (await addOwnTrial(bench, CHANGE)).number, 100);
  });
  expect(experiment.trials[1]).toMatchObject({ decision: 'kept', judgement: { verdict: 'inconclusive' } });
});

test('a run that went to the wrong trial is taken back, with the verdicts that it gave', () =>
  withExperiment(async (bench) => {
    const { experiment } = bench;
    await add(bench, 0, 100);
    const trial = await addOwnTrial(bench, CHANGE);
    await add(bench, 1, 50);
    await add(bench, 0, 20, { id: 'astray' });
    expect(trial.decision).toBe('reverted');
    await removeRun(bench, 3);
    expect(trial.decision).toBe('kept');
    await expect(removeRun(bench, 1)).rejects.toThrow('Add the right run first');
    await removeRun(bench, 2);
    expect(trial).toMatchObject({ decision: 'open', judgement: null });
    await add(bench, 1, 20, { id: 'astray' });
    experiment.runs[1].round = 1;
    await expect(removeRun(bench, 2)).rejects.toThrow('launched by Stokehold');
  }));

test('what would spoil an experiment is refused', () =>
  withExperiment(async (bench) => {
    await expect(addOwnTrial(bench, CHANGE)).rejects.toThrow('Finish the baseline first');
    await add(bench, 0, 100, { id: 'twice' });
    await expect(add(bench, 0, 100, { id: 'twice' })).rejects.toThrow('already');
    await expect(
      addOwnTrial(bench, { ...CHANGE, conf: { 'spark.executor.memory': '1.5g' } }),
    ).rejects.toThrow('1536m');
    await expect(store.edit(bench.experiment.id, () => undefined)).rejects.toThrow('under way');
    for (const seconds of [50, 20]) await add(bench, (await addOwnTrial(bench, CHANGE)).number, seconds);
    await addOwnTrial(bench, { ...CHANGE, conf: { 'spark.executor.memory': '2g' } });
    await expect(add(bench, 3, 5)).rejects.toThrow('ran with spark.executor.memory not set');
    expect(() => editTrial(bench.experiment, 1, { decision: 'reverted' })).toThrow('Trial 2 builds on');
  }));

test("the file is its owner's alone, opens as an editor saves it, and is left as it is when damaged", async () => {
  const { experiment, folder } = await withExperiment((bench) => add(bench, 0, 100));
  const path = join(folder, 'experiment.json');
  expect(statSync(path).mode & 0o777).toBe(0o600);
  const text = readFileSync(path, 'utf8');
  writeFileSync(path, `\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(store.read(experiment.id).experiment).toEqual(experiment);
  writeFileSync(path, text.replace('"trial": 0', '"trial": 7'));
  await expect(store.edit(experiment.id, ({ save }) => save())).rejects.toThrow('a run belongs to no trial');
  expect(readFileSync(path, 'utf8')).toContain('"trial": 7');
});
