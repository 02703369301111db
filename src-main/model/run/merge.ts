import { endedTaskCount, type Entity, type RunHeader } from './run';

/** A driver and its log each know things that the other does not, and either may be behind. */

const PROGRESS = { pending: 0, skipped: 0, running: 1, unknown: 1, succeeded: 2, failed: 2, killed: 2 };

function isBehind(given: Entity, known: Entity): boolean {
  if ('attempt' in given && 'attempt' in known && endedTaskCount(given) !== endedTaskCount(known))
    return endedTaskCount(given) < endedTaskCount(known);
  return 'status' in given && 'status' in known && PROGRESS[given.status] < PROGRESS[known.status];
}

/** The further of two accounts of one job, stage, executor, query or RDD, with what only the other has. */
export function mergeEntity(known: Entity, given: Entity): Entity {
  const [older, newer] = isBehind(given, known) ? [given, known] : [known, given];
  const stated = Object.entries(newer).filter(([, value]) => value !== undefined);
  const merged = { ...older, ...Object.fromEntries(stated) };
  if ('status' in merged && merged.status === 'running') delete merged.endMs;
  if ('slots' in merged && 'slots' in older && older.peakHeapBytes !== undefined)
    merged.peakHeapBytes = Math.max(older.peakHeapBytes, merged.peakHeapBytes ?? 0);
  return merged;
}

function reachesEnd({ state, gaps }: RunHeader): boolean {
  return state === 'ended' && !gaps.some(({ kind }) => kind === 'missed-end');
}

/** The header of a known run once a file about it has been read, or read in part. */
export function mergeHeader(known: RunHeader, read: RunHeader): RunHeader {
  if (read.state === 'loading') return known;
  const isFurther = known.state === 'loading' || reachesEnd(read) || read.observedMs >= known.observedMs;
  if (!isFurther) return known;
  // Only following a driver measures its clock, and only a recording carries that measure along.
  const clockOffsetMs = read.origin?.kind === 'recording' ? read.clockOffsetMs : known.clockOffsetMs;
  return { ...read, sourceUrl: known.sourceUrl, clockOffsetMs };
}
