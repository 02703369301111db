export interface TimeRange {
  fromMs: number;
  toMs: number;
}

const SHORTEST_MS = 100;
const TICK_STEPS_MS = [
  10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 15e3, 3e4, 6e4, 12e4, 3e5, 6e5, 18e5, 36e5, 72e5, 216e5,
];
const DAY_MS = 86_400_000;

export const clamped = (share: number): number => Math.min(1, Math.max(0, share));

/** Where a time lies in the range, from 0 to 1. */
export function shareOf({ fromMs, toMs }: TimeRange, timeMs: number): number {
  return (timeMs - fromMs) / (toMs - fromMs);
}

export function timeAt({ fromMs, toMs }: TimeRange, share: number): number {
  return fromMs + share * (toMs - fromMs);
}

/** The range moved and cut to lie within `whole`; undefined once it covers all of it. */
export function within(whole: TimeRange, { fromMs, toMs }: TimeRange): TimeRange | undefined {
  const lengthMs = Math.max(SHORTEST_MS, toMs - fromMs);
  if (lengthMs >= whole.toMs - whole.fromMs) return undefined;
  const startMs = Math.round(Math.min(Math.max(fromMs, whole.fromMs), whole.toMs - lengthMs));
  return { fromMs: startMs, toMs: startMs + Math.round(lengthMs) };
}

/** A `factor` above 1 shows more. `anchorMs` stays where it is. */
export function zoomed(
  { fromMs, toMs }: TimeRange,
  factor: number,
  anchorMs = (fromMs + toMs) / 2,
): TimeRange {
  return { fromMs: anchorMs - (anchorMs - fromMs) * factor, toMs: anchorMs + (toMs - anchorMs) * factor };
}

export function panned(range: TimeRange, share: number): TimeRange {
  return { fromMs: timeAt(range, share), toMs: timeAt(range, 1 + share) };
}

/** "1:05", or "2:01:05.3" with hours and one digit. */
export function formatElapsed(ms: number, digits = 0): string {
  const seconds = Number((Math.max(0, ms) / 1000).toFixed(digits));
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const rest = (seconds % 60).toFixed(digits).padStart(digits > 0 ? digits + 3 : 2, '0');
  return hours > 0 ? `${hours}:${String(minutes).padStart(2, '0')}:${rest}` : `${minutes}:${rest}`;
}

/** At most `most` round times since `originMs`. */
export function ticks(range: TimeRange, originMs: number, most: number): { timeMs: number; label: string }[] {
  const leastStepMs = (range.toMs - range.fromMs) / Math.max(1, most - 1);
  const stepMs =
    TICK_STEPS_MS.find((step) => step >= leastStepMs) ?? Math.ceil(leastStepMs / DAY_MS) * DAY_MS;
  const digits = stepMs < 100 ? 2 : Number(stepMs < 1000);
  const found = [];
  for (
    let ms = Math.ceil((range.fromMs - originMs) / stepMs) * stepMs;
    originMs + ms <= range.toMs;
    ms += stepMs
  ) {
    found.push({ timeMs: originMs + ms, label: formatElapsed(ms, digits) });
  }
  return found;
}

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });

/** At most `most` round times of day. */
export function clockTicks(range: TimeRange, most: number): { timeMs: number; label: string }[] {
  return ticks(range, new Date(range.fromMs).setHours(0, 0, 0, 0), most).map(({ timeMs }) => ({
    timeMs,
    label: CLOCK.format(timeMs),
  }));
}
