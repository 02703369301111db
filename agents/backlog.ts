import { packSample } from './packed-samples';
import { MOST_PACKED_SAMPLES, type WireSample } from './protocol';

interface Held {
  seq: number;
  bytes: Uint8Array;
}

/** Samples that the hub has not yet stored, packed. When it is full the oldest go. */
export interface Backlog {
  add(sample: WireSample): void;
  /** Forgets samples up to and including `seq`. */
  release(seq: number): void;
  /** The oldest samples after `seq` that fit in a message of `maxBytes`, and at least one if there is any. */
  after(seq: number, maxBytes: number): Held[];
  droppedCount(): number;
}

/** What the engine needs to hold a sample, beside its bytes. */
const UPKEEP_BYTES = 250;

export function createBacklog(capacityBytes: number): Backlog {
  const held: Held[] = [];
  let heldBytes = 0;
  let dropped = 0;
  /** The samples dropped since the hub last answered. It may turn out to have stored the first of them. */
  let unheard: { firstSeq: number; count: number } | undefined;
  const removeOldest = (): void => {
    heldBytes -= (held.shift()?.bytes.length ?? 0) + UPKEEP_BYTES;
  };
  return {
    add(sample) {
      const bytes = packSample(sample);
      held.push({ seq: sample.seq, bytes });
      heldBytes += bytes.length + UPKEEP_BYTES;
      for (; heldBytes > capacityBytes && held.length > 1; dropped++) {
        unheard ??= { firstSeq: held[0]?.seq ?? 0, count: 0 };
        unheard.count++;
        removeOldest();
      }
    },
    release(seq) {
      if (unheard) dropped -= Math.max(0, Math.min(unheard.count, seq + 1 - unheard.firstSeq));
      unheard = undefined;
      while (held[0] && held[0].seq <= seq) removeOldest();
    },
    after(seq, maxBytes) {
      const batch = [];
      let bytes = 0;
      for (const sample of held) {
        if (sample.seq <= seq) continue;
        bytes += sample.bytes.length;
        if ((bytes > maxBytes && batch.length > 0) || batch.length === MOST_PACKED_SAMPLES) break;
        batch.push(sample);
      }
      return batch;
    },
    droppedCount: () => dropped,
  };
}
