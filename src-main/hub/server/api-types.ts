/** The hub's own part of its contract with viewers. Each feature's is in an api-types.ts of its own. */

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
