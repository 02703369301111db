import { DEFAULT_THRESHOLDS, type Thresholds } from '../analysis/thresholds';
import type { PrometheusSettings } from '../sources/prometheus/settings';
import type { Connection } from '../sources/spark-rest/http/connection';
import { defaultDataDir } from './data-folder/data-dir';
import { DEFAULT_RETENTION, type Retention } from './retention/schedule';
import type { EntranceOptions } from './server/entrance';
import { DEFAULT_MOST_AGENTS } from './server/limits';
import { DEFAULT_PORT } from './server/listen';

/** A driver takes 4040, or the next free port within its 16 retries. */
export const SPARK_UI_PORTS = Array.from({ length: 17 }, (_, retry) => 4040 + retry);

/** Plain data, so that it can be handed to the desktop app and on to its hub process. */
export interface HubSettings extends EntranceOptions {
  retention: Retention;
  prometheus?: PrometheusSettings;
  discoverPorts: number[];
  /** Stream this machine without a separate agent. */
  localAgent: boolean;
  thresholds: Thresholds;
  /** An address of any kind to add at the start. It may hold credentials, so settings never go into arguments. */
  source?: Connection;
  /** In place of the source's `ca`, since a bundle of certificates is too large for an environment variable. */
  sourceCaFile?: string;
  /** Full paths of event logs and recordings to open at the start. */
  logPaths?: string[];
}

/** How the app starts when it is given no options. */
export function appSettings(): HubSettings {
  return {
    dataDir: defaultDataDir(),
    host: '127.0.0.1',
    port: DEFAULT_PORT,
    anyPortWillDo: true,
    allowedHosts: [],
    requiresTls: true,
    mostAgents: DEFAULT_MOST_AGENTS,
    retention: DEFAULT_RETENTION,
    discoverPorts: SPARK_UI_PORTS,
    localAgent: true,
    thresholds: DEFAULT_THRESHOLDS,
  };
}
