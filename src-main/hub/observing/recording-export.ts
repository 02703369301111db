import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Observation } from '../../analysis/facts/observation';
import { InputError, messageOf } from '../../model/base/errors';
import { groupBy } from '../../model/base/statistics';
import { contentsOf, headerOf } from '../../model/run/run';
import { writeRecording, type Recordable } from '../../sources/recording/write';
import { sampledSpan } from './node-join';
import type { ReadRun, RunData } from './observer';

/** Pages are small enough that making one does not hold up the hub. */
const TASKS_A_PAGE = 2048;
const SAMPLES_A_PAGE = 300;

/** All of a recording but its bulk, which is read from the store as it is written. */
export type Outline = Pick<Recordable, 'header' | 'contents' | 'nodes'>;

export function outlineOf({ run, nodeOfExecutor }: Observation): Outline {
  const nodes = Array.from(
    groupBy(nodeOfExecutor, ([, { inventory }]) => inventory.host).values(),
    (joined) => ({
      inventory: joined[0][1].inventory,
      executorIds: joined.map(([id]) => id),
    }),
  );
  return { header: headerOf(run), contents: contentsOf(run), nodes };
}

function* pages<Item>(
  first: number,
  read: (after: number) => Item[],
  keyOf: (item: Item) => number,
): Generator<Item[]> {
  for (let after = first; ;) {
    const page = read(after);
    const last = page.at(-1);
    if (last === undefined) return;
    yield page;
    after = keyOf(last);
  }
}

export function exportRun(
  { runs, nodes, recordedNodes }: RunData,
  runId: number,
  outline: Outline,
): Readable {
  if (outline.header.state === 'loading')
    throw new InputError('The run is still being read. Export it once it shows.');
  const { fromMs, toMs } = sampledSpan(outline.header);
  const recordedHosts = new Set(recordedNodes.list(runId).map(({ inventory }) => inventory.host));
  return writeRecording({
    ...outline,
    tasks: () =>
      pages(
        -1,
        (after) => runs.tasks(runId, after, TASKS_A_PAGE),
        ({ taskId }) => taskId,
      ),
    samples(host) {
      const source = recordedHosts.has(host) ? recordedNodes.samplesOf(runId) : nodes;
      return pages(
        fromMs,
        (afterMs) => source.samples(host, { afterMs, toMs, limit: SAMPLES_A_PAGE }),
        ({ timeMs }) => timeMs,
      );
    },
  });
}

/** The file appears whole or not at all. */
export async function saveRecording({ data, runId, observed }: ReadRun, path: string): Promise<void> {
  const partial = `${path}.${process.pid}.part`;
  try {
    await pipeline(exportRun(data, runId, outlineOf(observed)), createWriteStream(partial));
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw error instanceof InputError
      ? error
      : new InputError(`${path} cannot be written: ${messageOf(error)}`);
  }
}
