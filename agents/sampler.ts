import { messageOf } from '../src-main/model/base/errors';
import type { Reading } from '../src-main/model/nodes/node';
import type { Collector } from './collectors/collector';
import type { WireSample } from './protocol';

export function monotonicMs(): number {
  return Math.round(performance.now());
}

/** A collector that throws costs only its own figures. */
export async function collect(
  collectors: readonly Collector[],
  nowMs: number,
): Promise<{ reading: Reading; failures: string[] }> {
  const reading: Reading = {};
  const failures: string[] = [];
  const fail = ({ name }: Collector, error: unknown): number =>
    failures.push(`${name}: ${messageOf(error)}`.slice(0, 250));
  const waiting: Promise<unknown>[] = [];
  for (const collector of collectors) {
    try {
      const part = collector.read(nowMs, reading);
      if (part instanceof Promise)
        waiting.push(part.then((late) => Object.assign(reading, late), fail.bind(undefined, collector)));
      else Object.assign(reading, part);
    } catch (error) {
      fail(collector, error);
    }
  }
  if (waiting.length > 0) await Promise.all(waiting);
  return { reading, failures };
}

/** Samples on a fixed beat, never overlapping, until the returned function is called. */
export function startSampling(
  collectors: readonly Collector[],
  intervalMs: number,
  onSample: (sample: WireSample, failures: string[]) => void,
): () => void {
  const startMs = monotonicMs();
  let previousMs: number | undefined;
  let seq = 0;
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  async function turn(): Promise<void> {
    const atMonoMs = monotonicMs();
    const { reading, failures } = await collect(collectors, atMonoMs);
    if (stopped) return;
    if (previousMs !== undefined)
      onSample({ seq: ++seq, atMonoMs, intervalMs: atMonoMs - previousMs, ...reading }, failures);
    previousMs = atMonoMs;
    // After a late turn the next beat may be too close for tick counters to say anything, and is skipped.
    const untilBeatMs = intervalMs - ((monotonicMs() - startMs) % intervalMs);
    const tooClose = monotonicMs() + untilBeatMs - atMonoMs < intervalMs / 2;
    timer = setTimeout(() => void turn(), untilBeatMs + (tooClose ? intervalMs : 0));
  }

  void turn();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
