import type { WireSample } from './protocol';

/** Samples that the hub has not yet stored, as JSON text. When it is full the oldest go. */
export interface Backlog {
  add(sample: WireSample): void;
  /** Forgets samples up to and including `seq`. */
  release(seq: number): void;
  /** The oldest samples after `seq` that fit in `maxBytes`, and at least one if there is any. */
  after(seq: number, maxBytes: number): { seq: number; json: string }[];
  droppedCount(): number;
}

export function createBacklog(capacityBytes: number): Backlog {
  const held: { seq: number; json: string; bytes: number }[] = [];
  let heldBytes = 0;
  let dropped = 0;
  const removeOldest = (): void => {
    heldBytes -= held.shift()?.bytes ?? 0;
  };
  return {
    add(sample) {
      const json = JSON.stringify(sample);
      const bytes = Buffer.byteLength(json);
      held.push({ seq: sample.seq, json, bytes });
      heldBytes += bytes;
      for (; heldBytes > capacityBytes && held.length > 1; dropped++) removeOldest();
    },
    release(seq) {
      while (held[0] && held[0].seq <= seq) removeOldest();
    },
    after(seq, maxBytes) {
      const batch = [];
      let bytes = 0;
      for (const sample of held) {
        if (sample.seq <= seq) continue;
        bytes += sample.bytes + 1;
        if (bytes > maxBytes && batch.length > 0) break;
        batch.push(sample);
      }
      return batch;
    },
    droppedCount: () => dropped,
  };
}
