import type { Auth, Connection } from '../../sources/spark-rest/http/connection';
import type { ListedApplication, RunName, SourceKind } from '../../sources/spark-rest/services/types';

export type NewSource = Pick<Connection, 'url' | 'auth' | 'ca' | 'proxy'>;

/** `appId` and `attemptId` are the run that the address named, and `runId` the run now being followed. */
export interface AddedSource extends Partial<RunName> {
  sourceId: number;
  kind: SourceKind;
  runId?: number;
}

/** The dashboard's page for what was added: `/runs/ID`, or `/sources/ID[/APP[/ATTEMPT]]`. */
export function pageOf({ runId, sourceId, appId, attemptId }: AddedSource): string {
  if (runId !== undefined) return `/runs/${runId}`;
  return [
    '/sources',
    sourceId,
    ...[appId, attemptId].flatMap((id) => (id ? encodeURIComponent(id) : [])),
  ].join('/');
}

/** Says which credentials a source has, never what they are. */
export interface SourceView {
  id: number;
  kind: SourceKind;
  url: string;
  auth?: Auth['kind'];
  hasCa: boolean;
  proxy?: string;
  /** `idle` is a driver's address at which nothing runs. */
  state: 'connecting' | 'connected' | 'idle' | 'stale';
  /** Why it is stale. */
  problem?: string;
  answeredMs?: number;
  /** Its runs that are being followed. */
  runIds: number[];
  /** A cluster's running applications that are not, and why. */
  unfollowed: { appId: string; problem: string }[];
}

export interface ApplicationRow extends ListedApplication {
  /** While it is being followed. */
  runId?: number;
}

export interface ApplicationList {
  /** The newest of those that match. */
  applications: ApplicationRow[];
  matching: number;
  total: number;
  listedMs: number;
  /** Why the list could not be refreshed since. */
  stale?: string;
}
