import type { Inventory, Reading } from '../src-main/model/nodes/node';

/** Messages over a websocket, as docs/reference/formats.md describes. Receivers ignore unknown fields. */
export const PROTOCOL_VERSION = 1;
export const AGENT_PATH = '/agent';
export const MAX_MESSAGE_BYTES = 1024 * 1024;
/** In one binary frame. */
export const MOST_PACKED_SAMPLES = 120;
/** Begins an agent's status while all is well. */
export const STREAMING = 'Streaming';

/** Times named `…MonoMs` are on the agent's monotonic clock, which a stepping wall clock cannot disturb. */
export interface WireSample extends Reading {
  /** Counts from 1 within a session. */
  seq: number;
  atMonoMs: number;
  intervalMs: number;
}

export interface Hello {
  type: 'hello';
  protocol: number;
  agentVersion: string;
  /** New each time the agent starts. */
  sessionId: string;
  inventory: Inventory;
}

export interface InventoryChanged {
  type: 'inventory';
  inventory: Inventory;
}

export interface AgentHealth {
  /** Samples pushed out of a full buffer since the agent started. */
  droppedSamples: number;
  /** Collectors that failed on their last turn, each with its error. */
  failures: string[];
}

export interface Samples {
  type: 'samples';
  /** The hub's last `hubMs` with when it arrived, and when this message left: these bound the clock offset. */
  clock: { hubMs: number; receivedMonoMs: number; sentMonoMs: number; wallMs: number };
  health: AgentHealth;
  /** No answer is wanted: that of a later message will cover these samples too. */
  quiet?: boolean;
  samples: WireSample[];
}

export type AgentMessage = Hello | InventoryChanged | Samples;

export type HubMessage =
  /** Answers `hello`, and follows each commit: everything up to `seq` is in the database. */
  | {
      type: 'stored';
      seq: number;
      hubMs: number;
      /** In the answer to `hello`: the node's name. */ host?: string;
    }
  /** The hub closes the connection after this. */
  | { type: 'refused'; reason: string; retry: boolean };
