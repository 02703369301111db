import { InputError, messageOf } from '../../model/base/errors';
import { sum } from '../../model/base/statistics';
import type { ImportView } from './api-types';
import type { LogWatch } from './log-watch';
import { identified, type Found } from './run-file';

const MOST_REASONS = 100;

/** Says that `view` has changed. It is called for every chunk that is read. */
export type OnProgress = () => void;

/** Opens every run that was found, keeping `view` up to date. One that cannot be read is skipped, unless all are. */
export async function importAll(
  found: Found,
  view: ImportView,
  watch: LogWatch,
  signal: AbortSignal,
  onProgress: OnProgress,
): Promise<void> {
  const skip = (reason: string): void => {
    if (view.skippedCount++ < MOST_REASONS) view.skipped.push(reason);
  };
  Object.assign(view, { state: 'reading', doneBytes: 0, totalBytes: undefined });

  try {
    const all = found.files;
    const files = all.length > 1 ? (await identified(all, signal)).map(({ file }) => file) : all;
    view.found = files.length;
    view.totalBytes = sum(files.map(({ bytes }) => bytes));
    for (const { reason } of found.skipped) skip(reason);
    let failure: InputError | undefined;
    for (const file of files) {
      const doneAfter = view.doneBytes + file.bytes;
      const onStored = (bytes: number): void => {
        view.doneBytes = Math.min(doneAfter, view.doneBytes + bytes);
        onProgress();
      };
      try {
        const runId = await watch.open(file, { signal, onStored });
        view.read++;
        if (!view.runIds.includes(runId)) view.runIds.push(runId);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        failure ??= error;
        if (files.length > 1) skip(messageOf(error));
      }
      onStored(file.bytes);
    }
    if (failure && view.runIds.length === 0) throw failure;
  } finally {
    await found.close();
  }
}
