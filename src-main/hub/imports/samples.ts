import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../model/base/errors';
import type { SampleView } from './api-types';

/** A build that was shipped without its samples has none. */
export function listSamples(folder: string): SampleView[] {
  const index = join(folder, 'index.json');
  const kept = existsSync(index) ? (JSON.parse(readFileSync(index, 'utf8')) as SampleView[]) : [];
  return kept.map(({ name, file, twinFile, expected }) => ({ name, file, twinFile, expected }));
}

/** Only a listed file can be named, so any viewer may ask. */
export function findSample(folder: string, file: string): { path: string; title: string } {
  const sample = listSamples(folder).find((one) => one.file === file || one.twinFile === file);
  if (sample)
    return {
      path: join(folder, file),
      title: `Sample: ${sample.name}${sample.file === file ? '' : ', fixed'}`,
    };
  throw new InputError(`There is no sample "${file}". GET /api/v1/samples lists them.`);
}
