import { join, resolve } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { readCertificates } from '../../agents/certificates';
import { version } from '../../package.json';
import { createIngest } from '../sources/agents/ingest';
import { openStore } from '../store/store';
import { createApi } from './api';
import { claimDataDir, defaultDataDir } from './data-folder/data-dir';
import { tokenFile } from './data-folder/tokens';
import type { ExperimentService, ExperimentSetup } from './experiments/experiment-service';
import { createGapFiller } from './imports/gap-filler';
import { startImports } from './imports/import-client';
import { importPaths } from './imports/import-routes';
import { createUploads } from './imports/uploads';
import { streamThisMachine } from './nodes/local-agent';
import { createNodeBoard } from './nodes/node-board';
import { openPreferences } from './preferences/preferences';
import { startThread } from './process/thread';
import { startPrometheusWatch } from './prometheus/prometheus-watch';
import { startRetention } from './retention/schedule';
import type { Sweeper } from './retention/sweeper';
import type { Analyst, AnalystSetup } from './runs/analyst';
import { createLiveDiagnosis } from './runs/live-diagnosis';
import { createNoticer } from './runs/notices';
import type { HubView } from './server/api-types';
import { loadDashboard } from './server/dashboard';
import { openEntrance } from './server/entrance';
import { listen } from './server/listen';
import { createLiveFeed } from './server/live-feed';
import { createProblems } from './server/problems';
import { createSockets } from './server/sockets';
import type { HubSettings } from './settings';
import { pageOf } from './sources/api-types';
import { startRunWatch } from './sources/run-watch';
import { openSavedSources } from './sources/saved-sources';
import { startSourceWatch } from './sources/source-watch';

export interface HubAddresses {
  url: string;
  token: string;
  /** Opens the dashboard, on the source or its run if one was given. The token is in the fragment, which is never sent. */
  dashboardUrl: string;
  /** The same, for the hub's own user: from this machine it can also launch jobs. */
  ownerUrl: string;
  agentUrl: string;
  agentToken: string;
  agentTokenFile: string;
  /** For browsers and apps on other machines, if they can reach the hub. It holds no token. */
  remoteUrl?: string;
}

export interface Hub {
  addresses: HubAddresses;
  close(): Promise<void>;
}

const TOKEN_CHECK_MS = 1000;

type Closer = () => void | Promise<void>;

async function assemble(
  settings: HubSettings,
  buildDir: string,
  log: (message: string) => void,
  closers: Closer[],
): Promise<HubAddresses> {
  const closing = <Part extends { close: Closer }>(part: Part): Part => {
    closers.push(() => part.close());
    return part;
  };
  const dashboard = loadDashboard(join(buildDir, 'renderer'));
  const { dataDir, thresholds } = settings;
  const feed = closing(createLiveFeed());
  const problems = createProblems((message) => {
    log(message);
    feed.changed();
  });
  const onProblem = problems.add.bind(problems);
  const listening = await listen(settings, log);
  const { server, localAuthority } = listening;
  closers.push(() => {
    server.close().closeAllConnections();
  });
  const { databasePath, sourcesPath, tokens, release } = claimDataDir(dataDir, onProblem);
  closers.push(release);
  const { access, limits, agentUrl, remoteUrl } = closing(
    await openEntrance(listening, settings, tokens, log),
  );
  const saved = openSavedSources(sourcesPath);
  const store = closing(openStore(databasePath, 'write'));
  const script = (name: string): string => join(buildDir, 'main', `${name}.cjs`);
  const preferences = openPreferences(dataDir, thresholds);
  // A thread that replaces a dead one starts from this as it then is.
  const analystSetup: AnalystSetup = { databasePath, judging: preferences.judging() };
  const analyst = closing(startThread<Analyst>('analysis', script('analyst-thread'), analystSetup));
  const experiments = closing(
    startThread<ExperimentService>('experiments', script('experiment-thread'), {
      dataDir,
      thresholds,
    } satisfies ExperimentSetup),
  );

  closing(
    startRetention(
      settings.retention,
      store.retention,
      startThread<Sweeper>('retention', script('retention-thread'), databasePath),
      onProblem,
    ),
  );

  const noticesIn = createNoticer();
  const diagnosis = closing(
    createLiveDiagnosis({
      runs: store.runs,
      analyst,
      onChange: feed.changed.bind(feed),
      onReport(runId, report) {
        gapFiller.reported(runId, report);
        prometheus.want(runId);
        for (const notice of noticesIn(runId, report)) feed.announce(notice);
      },
      onProblem,
    }),
  );
  const prometheus = closing(
    startPrometheusWatch({
      dataDir,
      given: settings.prometheus,
      data: store,
      onFilled: diagnosis.runChanged.bind(diagnosis),
      onChange: feed.changed.bind(feed),
    }),
  );
  const uploads = closing(createUploads(join(settings.dataDir, 'uploads')));
  const imports = closing(
    startImports({
      script: script('import-thread'),
      databasePath,
      store,
      onProgress: feed.changed.bind(feed),
      onRun: diagnosis.runChanged.bind(diagnosis),
      onProblem,
    }),
  );
  const gapFiller = createGapFiller(store.runs, imports, saved);
  const board = createNodeBoard(store.nodes, onProblem);
  const ingest = closing(
    createIngest({
      sink: board,
      onProblem,
      onChange(earliestMs) {
        if (earliestMs !== undefined) diagnosis.samplesStored(earliestMs);
        feed.changed();
      },
    }),
  );
  const { discoverPorts } = settings;
  const watch = closing(
    startRunWatch({
      runs: store.runs,
      discoverPorts,
      routeTo: saved.routeTo.bind(saved),
      onChange: diagnosis.runChanged.bind(diagnosis),
      onEnded(runId) {
        gapFiller.ended(runId);
        diagnosis.runChanged(runId);
      },
      onProblem,
    }),
  );
  const sources = closing(
    startSourceWatch({ saved, watch, runs: store.runs, onChange: feed.changed.bind(feed) }),
  );

  const agentTokenFile = tokenFile(dataDir, 'agent');
  const describeHub = (): Omit<HubView, 'mayLaunch'> => ({
    version,
    agentUrl,
    agentTokenFile,
    isPublic: remoteUrl !== undefined,
    dataDir: resolve(dataDir) === resolve(defaultDataDir()) ? undefined : resolve(dataDir),
    discovering: discoverPorts.length > 0,
    problems: problems.recent(),
  });
  const answer = getRequestListener(
    createApi({
      access,
      limits,
      store,
      board,
      prometheus,
      health: () => ({
        databasePath,
        samplesStored: board.samplesStored(),
        problems: problems.count(),
        viewers: limits.seated('viewer'),
      }),
      ingest,
      sources,
      saved,
      imports,
      uploads,
      analyst,
      experiments,
      diagnosis,
      dashboard,
      samplesFolder: join(buildDir, '..', 'resources', 'samples'),
      describeHub,
      onHostMap: diagnosis.joinsChanged.bind(diagnosis),
      onShelved: feed.changed.bind(feed),
      preferences,
      async onPreferences() {
        analystSetup.judging = preferences.judging();
        await analyst.ask('judgeBy', analystSetup.judging);
        diagnosis.judgingChanged();
        feed.changed();
      },
      onProblem,
    }).fetch,
  );
  server.on('request', (request, response) => void answer(request, response));
  const sockets = createSockets({ access, limits, ingest, feed, onProblem });
  server.on('upgrade', sockets.upgrade);
  const tokenCheck = setInterval(() => {
    if (tokens.refresh()) sockets.checkAgain();
  }, TOKEN_CHECK_MS);
  closers.push(clearInterval.bind(undefined, tokenCheck));
  if (settings.localAgent) closers.push(streamThisMachine(localAuthority, tokens, onProblem));

  const { source, sourceCaFile, logPaths } = settings;
  const ca = sourceCaFile === undefined ? source?.ca : readCertificates(sourceCaFile);
  const page = source
    ? pageOf(await sources.add({ ...source, ca }))
    : logPaths
      ? `/imports/${importPaths(imports, logPaths)}`
      : '';
  const url = `http://${localAuthority}`;
  const opening = (key: string): string => `${url}/#${page}?token=${key}`;
  return {
    url,
    token: tokens.current('viewer'),
    dashboardUrl: opening(tokens.current('viewer')),
    ownerUrl: opening(tokens.current('owner')),
    agentUrl,
    agentToken: tokens.current('agent'),
    agentTokenFile,
    remoteUrl,
  };
}

/** `buildDir` holds the built dashboard and the threads' scripts. A start that fails leaves nothing open. */
export async function startHub(
  settings: HubSettings,
  buildDir: string,
  log: (message: string) => void,
): Promise<Hub> {
  const closers: Closer[] = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    return { addresses: await assemble(settings, buildDir, log, closers), close };
  } catch (error) {
    await close();
    throw error;
  }
}
