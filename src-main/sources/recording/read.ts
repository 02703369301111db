import type { z } from 'zod';
import { InputError } from '../../model/base/errors';
import { firstIssue } from '../../model/base/schema-issue';
import type { NodeSample, RecordedNode } from '../../model/nodes/node';
import { redactSettings } from '../../model/run/redaction';
import { emptyUpdate, type App, type RunHeader, type RunUpdate } from '../../model/run/run';
import { wholeLines } from '../event-log/codecs/text';
import { contentOf, type LogFile } from '../event-log/files/log-file';
import { LIMITS } from '../event-log/limits';
import { heading, record, RECORD_TYPES, stamp, VERSION } from './format';

export interface RecordingReading {
  onUpdate: (update: RunUpdate) => void;
  onNode: (node: RecordedNode) => void;
  onSamples: (host: string, samples: NodeSample[]) => void;
  onStored?: (bytes: number) => void;
  signal?: AbortSignal;
}

const damaged = (file: LogFile, how: string): InputError =>
  new InputError(`${file.name} is a recording that is ${how}. Copy or export it again.`);

/** A recording is used whole or not at all: a part would show findings that its sender never saw. */
async function* valuesOf(file: LogFile, { onStored, signal }: Partial<RecordingReading>): AsyncGenerator {
  const onDamage = (damage: 'cut' | 'corrupt'): never => {
    throw damaged(file, damage === 'cut' ? 'cut short' : 'damaged');
  };
  for await (const lines of wholeLines(
    file.name,
    contentOf(file, { onDamage, onStored }),
    LIMITS.lineBytes,
  )) {
    signal?.throwIfAborted();
    for (const line of lines.toString().split('\n')) {
      let value: unknown;
      try {
        value = JSON.parse(line.trim() || 'null');
      } catch {
        throw damaged(file, 'damaged: a line is not JSON');
      }
      if (value !== null) yield value;
    }
  }
}

function checked<Value>(file: LogFile, schema: z.ZodType<Value>, value: unknown): Value {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw damaged(file, `damaged (${firstIssue(parsed.error)})`);
}

function headerFrom(file: LogFile, value: unknown): RunHeader {
  const { version } = checked(file, stamp, value);
  if (version > VERSION) {
    throw new InputError(
      `${file.name} was made by a newer Stokehold (format ${version}; this one reads up to ${VERSION}). Upgrade to open it.`,
    );
  }
  const { app, observedMs, clockOffsetMs, logged, gaps } = checked(file, heading, value);
  return {
    app,
    state: 'loading',
    observedMs,
    clockOffsetMs,
    origin: { kind: 'recording', name: file.name },
    logged,
    gaps,
  };
}

export async function peekRecording(file: LogFile): Promise<App | undefined> {
  for await (const value of valuesOf(file, {})) return headerFrom(file, value).app;
  return undefined;
}

export async function readRecording(file: LogFile, reading: RecordingReading): Promise<void> {
  const { onUpdate, onNode, onSamples } = reading;
  let header: RunHeader | undefined;
  let isWhole = false;
  for await (const value of valuesOf(file, reading)) {
    if (!header) {
      header = headerFrom(file, value);
      onUpdate(emptyUpdate(header));
      continue;
    }
    if (!RECORD_TYPES.has((value as { type?: unknown }).type)) continue;
    const each = checked(file, record, value);
    const update = emptyUpdate(header);
    if (each.type === 'end') isWhole = true;
    else if (each.type === 'node') onNode({ inventory: each.inventory, executorIds: each.executorIds });
    else if (each.type === 'samples') onSamples(each.host, each.items);
    else if (each.type === 'settings')
      onUpdate({ ...update, settings: redactSettings(Object.entries(each.settings)) });
    else if (each.type === 'tasks') onUpdate({ ...update, tasks: each.columns });
    else onUpdate({ ...update, [each.type]: each.items });
  }
  if (!header || !isWhole) throw damaged(file, 'cut short');
  onUpdate(emptyUpdate({ ...header, state: 'ended' }));
}
