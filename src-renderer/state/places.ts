/** The screens, and the fragments of the address that name them. */

export const RUN_TABS = {
  timeline: 'Timeline',
  stages: 'Stages',
  nodes: 'Nodes',
  executors: 'Executors',
  storage: 'Storage',
  settings: 'Conf',
  'what-if': 'What if',
  'fix-plan': 'Fix plan',
};
export type RunTab = keyof typeof RUN_TABS;

/** A source's page, and the run on it that an address has named. */
export interface SourcePlace {
  sourceId: number;
  appId?: string;
  attemptId?: string;
}

export interface ComparePlace {
  before: number[];
  after: number[];
  aim: string;
}

export interface RunPlace {
  runId: number;
  tab: RunTab;
  findingId?: string;
  /** These two are screens of their own. */
  stage?: { id: number; attempt?: number };
  host?: string;
}

export type Place =
  | { screen: 'cluster' | 'library' | 'settings' | 'unknown' }
  | { screen: 'node'; host: string }
  | { screen: 'import'; importId: number }
  | { screen: 'planner'; runId?: number }
  | { screen: 'tune'; experimentId?: number }
  | ({ screen: 'run' } & RunPlace)
  | ({ screen: 'source' } & SourcePlace)
  | ({ screen: 'compare' } & ComparePlace);

export const [CLUSTER_LINK, LIBRARY_LINK, SETTINGS_LINK] = ['#/', '#/runs', '#/settings'];

export function runLink(runId: number, findingId?: string): string {
  return `#/runs/${runId}${findingId === undefined ? '' : `?finding=${encodeURIComponent(findingId)}`}`;
}

export function tabLink(runId: number, tab: RunTab): string {
  return tab === 'timeline' ? runLink(runId) : `#/runs/${runId}/${tab}`;
}

/** Without an attempt, the latest. */
export function stageLink(runId: number, stageId: number, attempt?: number): string {
  return `#/runs/${runId}/stages/${stageId}${attempt === undefined ? '' : `/${attempt}`}`;
}

/** During a run, or else as it is now. */
export function nodeLink(host: string, runId?: number): string {
  return `#${runId === undefined ? '' : `/runs/${runId}`}/nodes/${encodeURIComponent(host)}`;
}

export function plannerLink(runId?: number): string {
  return `#/planner${runId === undefined ? '' : `/${runId}`}`;
}

export function compareQuery({ before, after, aim }: ComparePlace): string {
  return [
    ...before.map((id) => `before=${id}`),
    ...after.map((id) => `after=${id}`),
    `aim=${encodeURIComponent(aim)}`,
  ].join('&');
}

export function compareLink(place: ComparePlace): string {
  return `#/compare?${compareQuery(place)}`;
}

export function tuneLink(experimentId?: number): string {
  return `#/tune${experimentId === undefined ? '' : `/${experimentId}`}`;
}

export function sourceLink(sourceId: number): string {
  return `#/sources/${sourceId}`;
}

const numberIn = (text = ''): number | undefined => (/^\d+$/.test(text) ? Number(text) : undefined);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function runPlace(runId: number, [tab = 'timeline', name, attempt]: string[], findingId?: string): Place {
  if (!Object.hasOwn(RUN_TABS, tab)) return { screen: 'unknown' };
  const id = tab === 'stages' ? numberIn(name) : undefined;
  const stage = id === undefined ? undefined : { id, attempt: numberIn(attempt) };
  return {
    screen: 'run',
    runId,
    tab: tab as RunTab,
    findingId,
    stage,
    host: tab === 'nodes' ? name : undefined,
  };
}

export function placeOf(path: string, query: URLSearchParams): Place {
  const [first, second, ...rest] = path.split('/').filter(Boolean).map(decoded);
  const id = numberIn(second);
  if (first === undefined) return { screen: 'cluster' };
  if (first === 'settings') return { screen: 'settings' };
  if (first === 'planner') return { screen: 'planner', runId: id };
  if (first === 'tune') return { screen: 'tune', experimentId: id };
  if (first === 'nodes' && second !== undefined) return { screen: 'node', host: second };
  if (first === 'runs' && second === undefined) return { screen: 'library' };
  if (first === 'compare') {
    const ids = (side: string): number[] => query.getAll(side).map(Number);
    return { screen: 'compare', before: ids('before'), after: ids('after'), aim: query.get('aim') ?? 'time' };
  }
  if (id === undefined) return { screen: 'unknown' };
  if (first === 'runs') return runPlace(id, rest, query.get('finding') ?? undefined);
  if (first === 'imports') return { screen: 'import', importId: id };
  return first === 'sources'
    ? { screen: 'source', sourceId: id, appId: rest[0], attemptId: rest[1] }
    : { screen: 'unknown' };
}
