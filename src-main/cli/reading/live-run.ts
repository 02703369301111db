import { fillFromLocalLog } from '../../hub/imports/own-log';
import { log } from '../../hub/process/launch';
import { InputError } from '../../model/base/errors';
import { emptyUpdate } from '../../model/run/run';
import { withSparkApi } from '../../sources/spark-rest/api';
import { createDriverReader } from '../../sources/spark-rest/driver/driver-reader';
import { followDriver, newHeader } from '../../sources/spark-rest/driver/follow';
import { findDriver, locateDriver } from '../../sources/spark-rest/services/drivers';
import type { IdentifiedSource } from '../../sources/spark-rest/services/identify';
import type { Store } from '../../store/store';

/** Reads a running application into `store`, once or until it exits. Resolves to the run's id. */
export async function readDriver(
  { kind, connection: given, appId }: IdentifiedSource,
  store: Store,
  follow: boolean,
  signal: AbortSignal,
): Promise<number> {
  const { runs } = store;
  const { connection, app } =
    kind === 'master' || kind === 'yarn'
      ? await withSparkApi(given, (api) => locateDriver(kind, api, appId ?? '', { signal }), { signal })
      : await findDriver(given, { signal });
  if (appId !== undefined && appId !== app.id)
    throw new InputError(`${connection.url} is the driver of ${app.id}, not of ${appId}.`);
  const header = newHeader(connection.url, app);
  const id = runs.apply(emptyUpdate(header));
  if (follow) log(`Following ${app.name} until it ends. Ctrl-C reports on what has run so far.`);
  await withSparkApi(
    connection,
    (api) =>
      follow
        ? followDriver({ api, sink: runs, id, header, signal })
        : createDriverReader(api, header, runs.apply.bind(runs))(),
    { signal },
  );
  await fillFromLocalLog(store, id, signal).catch((error: unknown) => {
    if (signal.aborted) return;
    if (!(error instanceof InputError)) throw error;
    log(`The application's event log is left out: ${error.message}`);
  });
  return id;
}
