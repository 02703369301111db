import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../model/base/errors';
import { maximum } from '../../model/base/statistics';
import { formatDuration } from '../../model/base/units';
import type { App, Gap, RunHeader, RunUpdate } from '../../model/run/run';
import { createDamageReport } from './damage';
import { createEventReader } from './event-reader';
import { createRunBuilder, type RunBuilder } from './events/run-builder';
import { baseName } from './files/log-file';
import type { EventLog, Piece } from './files/pieces';
import { growingPath, stateOf } from './growth';
import { LIMITS, type Limits } from './limits';

/** An update is handed on after this much, which keeps memory and each transaction small. */
const AN_UPDATE = { tasks: 2048, bytes: 32_000_000 };
/** A small file can unpack to a great deal, so the event loop gets a turn this often even without a read. */
const BYTES_A_TURN = 4_000_000;
/** How long a driver that is starting gets to log its application. */
const POLLS_FOR_START = 10;
const HEAD_BYTES = 8_000_000;

/** A killed driver's log looks just like an idle one's, so only time tells them apart. */
export const PATIENCE = { pollMs: 500, staleMs: 120_000, endedMs: 600_000 };

export interface LogReading {
  onUpdate: (update: RunUpdate) => void;
  /** Told of each stretch of the stored files that has been read. */
  onStored?: (bytes: number) => void;
  /** Stops the reading, which then rejects. */
  signal?: AbortSignal;
  /** Go on as the log grows, until it is finished or has been quiet for long. */
  follow?: boolean;
  /** The built files/decode-thread.ts. Without it, decompressing and parsing share one core. */
  decodeScript?: string;
  patience?: typeof PATIENCE;
  limits?: Limits;
}

function builderFor(log: EventLog): RunBuilder {
  const id = baseName(log).replace(/^eventlog_v2_|(?:\.(?:zstd?|lz4|lzf|snappy|gz|json|inprogress))+$/g, '');
  return createRunBuilder({ id, sparkVersion: log.sparkVersion });
}

function endGaps(builder: RunBuilder, state: RunHeader['state'], quietMs: number): Gap[] {
  if (state === 'stale') {
    const message = `The log has not grown for over ${formatDuration(quietMs)}. The application is idle or in a long stage, or its driver was killed.`;
    return [{ kind: 'stale', message }];
  }
  if (state !== 'ended' || builder.hasEnd()) return [];
  const message =
    "The log does not hold the application's end: its driver was killed or is still running, or the platform leaves that out, as Databricks does. The run is shown up to the last event.";
  return [{ kind: 'missed-end', message }];
}

const NO_START: Gap = {
  kind: 'missed-start',
  message:
    "The log does not hold the application's start, so the run is shown from the first event, and may have been longer.",
};
const FOREIGN: Gap = {
  kind: 'second-application',
  message:
    'Another application follows this one in the same log, and was not read. Keep each in a file of its own.',
};

/** Reads a log into updates of a run. All are `loading` until the end of what has been written is reached. */
export async function readLog(log: EventLog, reading: LogReading): Promise<void> {
  const { onUpdate, signal, patience = PATIENCE, limits = LIMITS } = reading;
  const builder = builderFor(log);
  const damage = createDamageReport();
  const events = createEventReader(builder, damage, limits, reading.decodeScript);
  const path = growingPath(log);
  const pieces = [...log.pieces];
  const since = { update: 0, turn: 0 };
  let state: RunHeader['state'] = 'loading';
  /** Until it is seen to grow, a log is as old as its last event: copying makes any file look new. */
  let grewMs: number | undefined;
  let finished = path === undefined;

  // The lz4 codec can hold the start back, and a run cannot change its identity later.
  const isIdentified = (): boolean => builder.hasStart() || builder.hasTasks();

  function publish(newState: RunHeader['state']): void {
    const app = builder.app();
    if (!app) return;
    [state, since.update] = [newState, 0];
    const gaps = (): Gap[] => [
      ...log.gaps,
      ...damage.gaps(),
      ...(builder.hasStart() ? [] : [NO_START]),
      ...(events.metForeignStart() ? [FOREIGN] : []),
      ...endGaps(builder, state, patience.staleMs),
      ...builder.gaps(),
    ];
    const origin = {
      kind: 'event-log',
      name: log.name,
      growingPath: finished || builder.hasEnd() ? undefined : path,
    } as const;
    onUpdate(
      builder.take({
        app,
        state,
        observedMs: builder.observedMs(),
        clockOffsetMs: 0,
        origin,
        logged: true,
        gaps: state === 'loading' ? [] : gaps(),
      }),
    );
  }

  function stateNow(): RunHeader['state'] {
    const writtenMs = Math.min(
      maximum(pieces.map(({ modifiedMs }) => modifiedMs)),
      builder.observedMs() || Infinity,
    );
    const quietMs = Date.now() - (grewMs ?? writtenMs);
    if (finished || builder.hasEnd() || quietMs > patience.endedMs) return 'ended';
    return quietMs > patience.staleMs ? 'stale' : 'live';
  }

  function waiterFor(piece: Piece): () => Promise<boolean> {
    let lastLook = false;
    let polls = 0;
    return async () => {
      if (lastLook) return false;
      const { finished: isDone, next } = await stateOf(piece);
      if (next) pieces.push(next);
      finished = isDone && !next;
      // Spark may have written more between the last read and finishing.
      lastLook = isDone;
      if (isDone) return true;
      const now = stateNow();
      if (now === 'ended' && !builder.hasEnd()) return false;
      if (!isIdentified() && ++polls > POLLS_FOR_START) return false;
      if (isIdentified() && (since.update > 0 || now !== state)) publish(now);
      lastLook = builder.hasEnd();
      await sleep(patience.pollMs, undefined, { signal });
      return true;
    };
  }

  function onStored(bytes: number): void {
    signal?.throwIfAborted();
    reading.onStored?.(bytes);
    if (bytes > 0 && state !== 'loading') grewMs = Date.now();
  }

  // The list grows as a rolling log does, and an array's iterator sees that.
  for (const piece of pieces) {
    const isGrowing = path !== undefined && piece === pieces.at(-1);
    const awaitMore = isGrowing && reading.follow ? waiterFor(piece) : undefined;
    const mayBeUnfinished = log.inProgress && piece === pieces.at(-1);
    for await (const bytes of events.read(piece, { onStored, awaitMore, mayBeUnfinished })) {
      since.update += bytes;
      since.turn += bytes;
      if (builder.waitingTasks() >= AN_UPDATE.tasks || since.update >= AN_UPDATE.bytes) publish(state);
      if (since.turn < BYTES_A_TURN) continue;
      since.turn = 0;
      await breathe(undefined, { signal });
    }
    if (events.metForeignStart()) break;
  }
  if (!builder.app() || (log.inProgress && !isIdentified())) {
    throw new InputError(
      log.inProgress
        ? `${log.name} holds no application yet. If its driver is starting, try again in a moment.`
        : `${log.name} ends before its application starts, so there is no run in it. If it is a copy, copy it again.`,
    );
  }
  publish(stateNow());
}

/** Reads as far as the application's start, which follows its settings. */
export async function peekLog(log: EventLog): Promise<Pick<RunBuilder, 'app' | 'settings' | 'hasStart'>> {
  const builder = builderFor(log);
  const events = createEventReader(builder, createDamageReport(), LIMITS);
  let read = 0;
  for (const piece of log.pieces) {
    for await (const bytes of events.read(piece, { mayBeUnfinished: true })) {
      read += bytes;
      if (builder.hasStart() || read > HEAD_BYTES) return builder;
    }
  }
  return builder;
}

export async function peekApp(log: EventLog): Promise<App | undefined> {
  return (await peekLog(log)).app();
}
