/** What is known for certain of "our clock minus theirs", as of `atMs` on ours. */
export interface OffsetBounds {
  lowMs: number;
  highMs: number;
  atMs: number;
}

/** How fast two clocks may drift apart: several times what a quartz oscillator does. */
const DRIFT = 200e-6;

/**
 * Each exchange of messages bounds the offset, because none arrives before it is sent. Intersecting the
 * bounds keeps the quickest exchange's precision when a link becomes congested. Bounds that do not
 * overlap mean that a clock has stepped, and the new ones stand alone.
 */
export function narrowOffset(known: OffsetBounds | undefined, seen: OffsetBounds): OffsetBounds {
  if (!known) return seen;
  const driftMs = Math.abs(seen.atMs - known.atMs) * DRIFT;
  const lowMs = Math.max(known.lowMs - driftMs, seen.lowMs);
  const highMs = Math.min(known.highMs + driftMs, seen.highMs);
  return lowMs <= highMs ? { lowMs, highMs, atMs: seen.atMs } : seen;
}

export function offsetMs({ lowMs, highMs }: OffsetBounds): number {
  return Math.round((lowMs + highMs) / 2);
}
