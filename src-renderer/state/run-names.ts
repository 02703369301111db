import type { RunHeader } from '../../src-main/model/run/run';

const DAY = { month: 'short', day: 'numeric' } as const;
const thisYear = new Intl.DateTimeFormat(undefined, { ...DAY, hour: 'numeric', minute: '2-digit' });
const earlier = new Intl.DateTimeFormat(undefined, { ...DAY, year: 'numeric' });

export function runName({ title, app }: Pick<RunHeader, 'app'> & { title?: string }): string {
  return title ?? (app.name || app.id);
}

export function formatStart(ms: number): string {
  return (new Date(ms).getFullYear() === new Date().getFullYear() ? thisYear : earlier).format(ms);
}

export function originName({ origin, sourceUrl }: RunHeader): string {
  const names = { 'event-log': 'event log', recording: 'recording', history: 'History Server' };
  return origin && !sourceUrl ? names[origin.kind] : 'driver';
}
