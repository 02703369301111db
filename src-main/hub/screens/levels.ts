import type { Span } from '../../model/diagnosis/timeline';
import type { Window } from './spans';

/** Sums things that each last a while, such as tasks, into the mean level in each of a window's points. */
export interface Levels {
  add(fromMs: number, toMs: number, values: readonly number[]): void;
  /** Neighbours of one level are joined. */
  spans(): Span[];
}

/** Only where a level changes is it noted, so that a long task costs no more than a short one. */
export function createLevels({ fromMs: startMs, toMs: endMs, points }: Window, seriesCount: number): Levels {
  const stepMs = (endMs - startMs) / points;
  const changes = new Float64Array((points + 2) * seriesCount);

  function change(timeMs: number, values: readonly number[], sign: number): void {
    const place = Math.min(points, Math.max(0, (timeMs - startMs) / stepMs));
    const later = place - Math.floor(place);
    for (let series = 0, at = Math.floor(place) * seriesCount; series < seriesCount; series++, at++) {
      const value = sign * (values[series] || 0);
      changes[at] = (changes[at] ?? 0) + value * (1 - later);
      changes[at + seriesCount] = (changes[at + seriesCount] ?? 0) + value * later;
    }
  }

  return {
    add(fromMs, toMs, values) {
      change(fromMs, values, 1);
      change(toMs, values, -1);
    },
    spans() {
      const spans: Span[] = [];
      const edge = (step: number): number => Math.round(startMs + step * stepMs);
      let levels = new Array<number>(seriesCount).fill(0);
      for (let step = 0; step < points; step++) {
        levels = levels.map((level, series) => level + (changes[step * seriesCount + series] ?? 0));
        const rounded = levels.map((level) => Math.max(0, Math.round(100 * level) / 100));
        const last = spans.at(-1);
        if (last && rounded.every((level, series) => level === last[series + 2])) last[1] = edge(step + 1);
        else spans.push([edge(step), edge(step + 1), ...rounded]);
      }
      return spans;
    },
  };
}
