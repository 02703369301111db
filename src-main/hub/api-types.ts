import type { Finding, Verdict } from '../model/finding';
import type { Inventory } from '../model/node';
import type { Metric } from '../model/node-series';
import type { Report } from '../model/report';
import type { RunHeader } from '../model/run';
import type { Auth, Connection } from '../sources/spark-rest/connection';
import type { ListedApplication, RunName, SourceKind } from '../sources/spark-rest/services/types';

/** The contract between the hub and its viewers. docs/api.md lists the routes. */

export const API_ROOT = '/api/v1';
export const LIVE_PATH = `${API_ROOT}/live`;
/** A browser cannot set a websocket's headers, so it offers this subprotocol and `bearer.TOKEN` beside it. */
export const LIVE_PROTOCOL = 'stokehold';

export interface ApiError {
  error: string;
}

/** Sent over the live socket to say that it is worth asking again. */
export interface Changed {
  type: 'changed';
  runIds: number[];
  notices?: Notice[];
}

/** News of a live run: a finding has become critical, or the run has ended. */
export interface Notice {
  kind: 'critical' | 'ended';
  runId: number;
  findingId?: string;
  title: string;
  body: string;
}

export interface HubView {
  version: string;
  agentUrl: string;
  agentTokenFile: string;
  /** Other machines can reach the hub. */
  isPublic: boolean;
  /** Absent if it is the default one. */
  dataDir?: string;
  discovering: boolean;
  /** Whether whoever asked may have the hub launch jobs. */
  mayLaunch: boolean;
  /** Recent refusals and faults, newest first. */
  problems: { timeMs: number; message: string }[];
}

export interface NodeView {
  host: string;
  connected: boolean;
  /** `time` is epoch milliseconds on the hub's clock. Null until the first sample. */
  latest: ({ time: number } & Partial<Record<Metric, number>>) | null;
  inventory: Inventory;
  /** Present while connected. */
  agent?: { agentVersion: string; clockOffsetMs?: number; droppedSamples: number; failures: string[] };
}

export const HEAT_METRICS = ['cpu', 'sys', 'network', 'disk', 'memory'] as const;
export type HeatMetric = (typeof HEAT_METRICS)[number];

export interface HeatMapQuery {
  metric: HeatMetric;
  windowMs: number;
  columns: number;
}

export interface HeatMap {
  metric: HeatMetric;
  fromMs: number;
  toMs: number;
  unit: 'share' | 'bytesPerSec';
  /** The value of the hottest colour. */
  top: number;
  /** Outliers first. A cell is the highest value in its time, or null without samples. */
  rows: { host: string; cells: (number | null)[] }[];
}

export type NewSource = Pick<Connection, 'url' | 'auth' | 'ca' | 'proxy'>;

/** The store from which hosts without an agent get their node data. It never shows its credentials. */
export interface PrometheusView {
  url: string;
  selector?: string;
  tenant?: string;
  linkSpeed?: string;
  auth?: Auth['kind'];
  /** Why it could not be read, the last time that it was needed. */
  problem?: string;
}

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

export const MOST_TITLE_LENGTH = 200;

export interface RunSummary extends RunHeader {
  id: number;
  /** The user's name for it. */
  title?: string;
  /** It is listed first, and cannot be deleted. */
  pinned: boolean;
  verdict?: Verdict;
  /** Of a run that has not ended. */
  liveFindings?: Finding[];
}

export interface RunView {
  id: number;
  title?: string;
  header: RunHeader;
  /** Its budget lists only the longest stages. */
  report: Report;
  /** Machines by name. `hasAgent` says whether samples from the time of the run were joined to it. */
  hosts: { host: string; sparkHosts: string[]; executors: number; hasAgent: boolean; mapped: boolean }[];
}

export type { RunContents } from '../model/run';

export type { HostTracks, Span, StageBar, TaskBar, Timeline, TimelineQuery } from '../model/timeline';

/** A recording of a real run in the lab, which comes with the app. */
export interface SampleView {
  name: string;
  file: string;
  /** The same work with the fault fixed. */
  twinFile?: string;
  /** The fault that was planted, as a rule or `rule:cause`. Absent for a healthy run. */
  expected?: string;
}
