import { withSparkApi, type ApiOptions, type SparkApi } from '../api';
import { allAttemptsResponse, isDriverListing } from '../attempts';
import { onceStarted } from '../driver/follow';
import { checkedConnection, connectionTo, masterUrls, shownUrl, type Connection } from '../http/connection';
import { USUAL_PORTS } from '../http/page-errors';
import { FinishedError, SparkError } from '../http/spark-error';
import { readingsOf, type Reading } from '../http/spark-url';
import { learntConnection } from './drivers';
import { findAttempt } from './history';
import { readMaster } from './master';
import { isResourceManager } from './resource-manager';
import type { RunName, SourceKind } from './types';

/** A master's UI takes 8080, or the next free port. */
const MASTER_UI_PORTS = [8080, 8081, 8082];

export interface Source {
  kind: SourceKind;
  /** Checked, and with the server's root as its `url`. */
  connection: Connection;
}

export interface IdentifiedSource extends Source, Partial<RunName> {
  root: string;
}

const PROBES: ((api: SparkApi) => Promise<SourceKind | undefined>)[] = [
  async (api) => {
    const attempts = await onceStarted(() => api.get('/applications?limit=2', allAttemptsResponse));
    return attempts && (isDriverListing(attempts) ? 'driver' : 'history');
  },
  async (api) => ((await isResourceManager(api)) ? 'yarn' : undefined),
  async (api) => ((await readMaster(api)) ? 'master' : undefined),
];

/** Keeps an error that another path might not meet, and throws one that every path would. */
function noteIn(errors: SparkError[]): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof SparkError) || !['unexpected', 'forbidden', 'unavailable'].includes(error.trouble))
      throw error;
    errors.push(error);
    return undefined;
  };
}

async function probe(
  api: SparkApi,
  { appId, attemptId }: Reading,
  errors: SparkError[],
): Promise<IdentifiedSource | undefined> {
  for (const ask of PROBES) {
    const kind = await ask(api).catch(noteIn(errors));
    if (!kind) continue;
    const source = { kind, root: api.root, connection: learntConnection(api) };
    if (appId === undefined || kind === 'driver') return source;
    if (kind !== 'history') return { ...source, appId };
    const attempt = await findAttempt(api, { appId, attemptId }).catch(noteIn(errors));
    return attempt && { ...source, appId, attemptId: attempt.app.attemptId };
  }
  return undefined;
}

/** Where an ingress that redirects only its front page sends a browser. */
async function landingPage(api: SparkApi): Promise<string | undefined> {
  const page = await api.page('/', 'text/html').catch(() => undefined);
  return page?.redirected && page.status === 200 ? shownUrl(page.url) : undefined;
}

async function identifyWeb(
  connection: Connection,
  options: ApiOptions,
  mayLand = true,
): Promise<IdentifiedSource> {
  const readings = readingsOf(connection.url);
  const errors: SparkError[] = [];
  for (const reading of readings) {
    const found = await withSparkApi(
      { ...connection, url: reading.root },
      (api) => probe(api, reading, errors),
      options,
    );
    if (found) return found;
  }
  const root = readings.at(-1)?.root ?? connection.url;
  const landing = mayLand && (await withSparkApi({ ...connection, url: root }, landingPage, options));
  if (landing) {
    const found = await identifyWeb(connectionTo(connection, landing), options, false).catch(noteIn(errors));
    if (found) return found;
  }
  throw (
    errors.find(({ trouble }) => trouble !== 'unexpected') ??
    errors[0] ??
    new SparkError(
      'unexpected',
      `${root} is not a Spark UI, a master or a ResourceManager: it has none of their APIs. ${USUAL_PORTS}`,
    )
  );
}

/** A `spark://` address gives the port for drivers, so the master's UI is looked for, and known by that port. */
async function identifyMaster(connection: Connection, options: ApiOptions): Promise<IdentifiedSource> {
  let standby: IdentifiedSource | undefined;
  let denial: SparkError | undefined;
  for (const [index, uiPort] of MASTER_UI_PORTS.entries()) {
    for (const { hostname, port } of masterUrls(connection.url)) {
      const root = `http://${hostname}:${uiPort}`;
      // The later ports are guesses, and may be anyone's.
      const guess = { ...connection, url: root, auth: index === 0 ? connection.auth : undefined };
      const answer = await withSparkApi(guess, readMaster, { timeoutMs: 5000, ...options }).catch(
        (error: unknown) => {
          if (!(error instanceof SparkError)) throw error;
          if (index === 0 && (error.trouble === 'denied' || error.trouble === 'forbidden')) denial ??= error;
        },
      );
      if (!answer?.url.endsWith(`:${port || 7077}`)) continue;
      const source: IdentifiedSource = { kind: 'master', root, connection: guess };
      if (answer.status === 'ALIVE') return source;
      standby ??= source;
    }
  }
  if (standby) return standby;
  throw (
    denial ??
    new SparkError(
      'unreachable',
      `The web UI of ${connection.url} was not found on ports ${MASTER_UI_PORTS.join(', ')}. Give its own address, as http://HOST:PORT.`,
    )
  );
}

/**
 * Tells what an address is by what it answers. It may be that of any page, and `appId` and `attemptId` are the
 * run that the page names; on a History Server that run exists, and no attempt means the latest.
 */
export async function identifySource(given: Connection, options: ApiOptions = {}): Promise<IdentifiedSource> {
  const connection = checkedConnection(given);
  if (masterUrls(connection.url).length > 0) return identifyMaster(connection, options);
  try {
    return await identifyWeb(connection, options);
  } catch (error) {
    if (!(error instanceof FinishedError)) throw error;
    return identifyWeb(connectionTo(connection, error.historyUrl), options).catch((next: unknown) => {
      throw next instanceof SparkError
        ? new SparkError(next.trouble, `${error.message} ${next.message}`)
        : next;
    });
  }
}
