import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diagnose } from '../../analysis/diagnosis/diagnose';
import { IN_MEMORY, openStore } from '../../store/store';
import { createObserver } from '../observing/observer';
import { findInFiles } from './run-file';
import { findSample, listSamples } from './samples';

/** The samples are real runs from the lab, and so the rules' regression tests. */
const FOLDER = 'resources/samples';
const samples = listSamples(FOLDER);

async function diagnosisOf(file: string) {
  const { signal } = new AbortController();
  const found = await findInFiles([{ path: findSample(FOLDER, file).path }], signal);
  const store = openStore(IN_MEMORY, 'write');
  const id = await found.files[0].importInto(store, { signal, follow: false, onStored() {}, onChange() {} });
  const diagnosis = diagnose(createObserver(store, id)()!);
  store.close();
  await found.close();
  return { ...diagnosis, warnings: diagnosis.findings.filter(({ severity }) => severity !== 'info') };
}

test('every recording is listed, and nothing else can be asked for', () => {
  const listed = samples.flatMap(({ file, twinFile }) => [file, twinFile ?? []].flat());
  expect(readdirSync(FOLDER).sort()).toEqual([...listed, 'index.json'].sort());
  expect(() => findSample(FOLDER, 'index.json')).toThrow('There is no sample');
});

test.each(samples.filter(({ expected }) => expected))(
  '$name is $expected, and its twin has no warning',
  async ({ file, twinFile, expected }) => {
    const { warnings } = await diagnosisOf(file);
    expect(warnings.map(({ id }) => id)).toEqual([expect.stringMatching(`^${expected}`)]);
    expect(warnings[0].saving!.expectedMs).toBeGreaterThan(0);
    expect((await diagnosisOf(twinFile!)).warnings).toEqual([]);
  },
);

test.each(samples.filter(({ expected }) => !expected))(
  '$name is healthy, and replays closely',
  async ({ file }) => {
    const { warnings, replay } = await diagnosisOf(file);
    expect(warnings).toEqual([]);
    expect(replay!.stageError).toBeLessThan(0.05);
  },
);
