import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CACHE, PROJECT } from '../harness/base/folders';
import type { Outcome } from './cluster-run';
import { slugOf, type Scenario } from './scenarios/scenario';

/** An entry of index.json. */
export interface KeptRun {
  name: string;
  file: string;
  twinFile?: string;
  expected?: string;
  tookMs: number;
  twinTookMs?: number;
  /** Epoch milliseconds, like the times in the recording. */
  onsetMs?: number;
}

function writeRecording(folder: string, file: string, { recording }: Outcome): string {
  const content = gunzipSync(recording);
  const leaked = [PROJECT, CACHE, `${homedir()}/`].find((path) => content.includes(path));
  if (leaked) throw new Error(`${file} was not kept, because it names ${leaked}.`);
  writeFileSync(join(folder, file), recording);
  return file;
}

export function keptRuns(folder: string): KeptRun[] {
  const index = join(folder, 'index.json');
  return existsSync(index) ? (JSON.parse(readFileSync(index, 'utf8')) as KeptRun[]) : [];
}

/** Writes a scenario's recordings, and replaces its entry in the folder's index. */
export function keepRuns(folder: string, { name, expected }: Scenario, run: Outcome, twin?: Outcome): void {
  mkdirSync(folder, { recursive: true });
  const entry: KeptRun = {
    name,
    file: writeRecording(folder, `${slugOf(name)}.stokehold`, run),
    twinFile: twin && writeRecording(folder, `${slugOf(name)}.fixed.stokehold`, twin),
    expected,
    tookMs: run.tookMs,
    twinTookMs: twin?.tookMs,
    onsetMs: run.onsetMs,
  };
  const index = join(folder, 'index.json');
  const entries = [...keptRuns(folder).filter((each) => each.name !== name), entry];
  entries.sort((a, b) => a.name.localeCompare(b.name, 'en'));
  // It may be read while the lab runs.
  writeFileSync(`${index}.new`, `${JSON.stringify(entries, null, 2)}\n`);
  renameSync(`${index}.new`, index);
}
