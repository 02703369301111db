import { formatDuration } from '../../model/base/units';
import { verdictSentence, type Report } from '../../model/diagnosis/report';
import type { Notice } from '../server/api-types';

/** Returns a function that gives what is news in a run's latest report. A run that was never seen live has none. */
export function createNoticer(): (runId: number, report: Report) => Notice[] {
  const told = new Map<number, Set<string>>();
  return (runId, report) => {
    const { app, findings } = report;
    const name = app.name || app.id;
    if (app.state === 'ended') {
      const title = `${name} ended after ${formatDuration(app.durationMs)}`;
      return told.delete(runId) ? [{ kind: 'ended', runId, title, body: verdictSentence(report) }] : [];
    }
    if (app.state !== 'live') return [];
    const ids = told.get(runId) ?? new Set();
    told.set(runId, ids);
    const fresh = findings.filter(({ id, severity }) => severity === 'critical' && !ids.has(id));
    for (const { id } of fresh) ids.add(id);
    return fresh.map(({ id, title }) => ({
      kind: 'critical',
      runId,
      findingId: id,
      title: `Critical finding in ${name}`,
      body: `${title}.`,
    }));
  };
}
