import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { NodeSample, RecordedNode } from '../../model/nodes/node';
import {
  ENTITY_KINDS,
  lastSeenAt,
  type Entity,
  type Gap,
  type RunContents,
  type RunHeader,
} from '../../model/run/run';
import { taskLastSeenAt, type Task } from '../../model/run/task';
import { columnsOf, FORMAT, VERSION } from './format';

export interface Recordable {
  header: RunHeader;
  contents: RunContents;
  nodes: RecordedNode[];
  /** In pages, each of which becomes a line. */
  tasks(): Iterable<Task[]>;
  samples(host: string): Iterable<NodeSample[]>;
}

const ENTITIES_A_LINE = 50;
const SNAPSHOT: Gap = {
  kind: 'missed-end',
  message: 'This recording was made while the application ran, and shows it up to that moment.',
};

/** Where the run was read from is left out: an address or a path is of no use elsewhere, and may be private. */
function* records(run: Recordable): Generator<object> {
  const { app, state, observedMs, clockOffsetMs, logged, gaps } = run.header;
  const finalGaps = state === 'ended' ? gaps : [...gaps.filter(({ kind }) => kind !== 'stale'), SNAPSHOT];
  yield { format: FORMAT, version: VERSION, app, observedMs, clockOffsetMs, logged, gaps: finalGaps };
  yield { type: 'settings', settings: run.contents.settings };
  for (const type of ENTITY_KINDS) {
    const items = run.contents[type].map((item: Entity) =>
      'status' in item ? lastSeenAt(item, observedMs) : item,
    );
    for (let first = 0; first < items.length; first += ENTITIES_A_LINE)
      yield { type, items: items.slice(first, first + ENTITIES_A_LINE) };
  }
  for (const page of run.tasks())
    yield { type: 'tasks', columns: columnsOf(page.map((task) => taskLastSeenAt(task, observedMs))) };
  for (const node of run.nodes) {
    const { host } = node.inventory;
    yield { type: 'node', ...node };
    for (const items of run.samples(host)) yield { type: 'samples', host, items };
  }
  yield { type: 'end' };
}

/** The bytes of a recording, made as they are asked for. */
export function writeRecording(run: Recordable): Readable {
  function* lines(): Generator<string> {
    for (const each of records(run)) yield `${JSON.stringify(each)}\n`;
  }
  return pipeline(Readable.from(lines(), { objectMode: false }), createGzip(), () => undefined);
}
