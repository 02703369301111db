import type { App } from '../../../model/run/run';
import { withSparkApi, type ApiOptions, type SparkApi } from '../api';
import { findApp } from '../driver/driver-reader';
import { connectionTo, type Connection } from '../http/connection';
import { SparkError } from '../http/spark-error';
import type { Cluster } from './cluster';
import { master } from './master';
import { resourceManager } from './resource-manager';

export const CLUSTERS: Record<'master' | 'yarn', Cluster> = { master, yarn: resourceManager };

export interface FoundDriver {
  connection: Connection;
  app: App;
}

/** `connection`, with what `api` has learnt of the way to it. */
export function learntConnection(api: SparkApi): Connection {
  return api.isDirect() ? api.connection : { ...api.connection, behindGateway: true };
}

export function findDriver(connection: Connection, options?: ApiOptions): Promise<FoundDriver> {
  return withSparkApi(
    connection,
    async (api) => {
      const app = await findApp(api);
      return { app, connection: learntConnection(api) };
    },
    options,
  );
}

/** The driver of one of the running applications of the master or ResourceManager that `api` reads. */
export async function locateDriver(
  kind: keyof typeof CLUSTERS,
  api: SparkApi,
  appId: string,
  options?: ApiOptions,
): Promise<FoundDriver> {
  const errors: SparkError[] = [];
  for (const root of new Set(await CLUSTERS[kind].driverRoots(api, appId))) {
    try {
      const found = await findDriver(connectionTo(api.connection, root), options);
      if (found.app.id === appId) return found;
      errors.push(new SparkError('unexpected', `${root} serves another application, ${found.app.id}.`));
    } catch (error) {
      if (!(error instanceof SparkError) || error.trouble === 'starting') throw error;
      errors.push(error);
    }
  }
  throw (
    errors.find(({ trouble }) => trouble !== 'unexpected') ??
    errors[0] ??
    new SparkError(
      'unexpected',
      `${api.root} names no UI for ${appId}: it has ended, or spark.ui.enabled is false.`,
    )
  );
}
