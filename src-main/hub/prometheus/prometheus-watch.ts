import { InputError, messageOf } from '../../model/base/errors';
import { openRangeApi, type RangeApi } from '../../sources/prometheus/range-api';
import { checkedSettings, type PrometheusSettings } from '../../sources/prometheus/settings';
import { findTargets } from '../../sources/prometheus/targets';
import type { RunData } from '../observing/observer';
import type { PrometheusView } from './api-types';
import { createRunFiller, endOfFill, SETTLE_MS, type RunFiller } from './fill-run';
import { readSavedPrometheus, savePrometheus } from './saved-settings';

const TICK_MS = 1000;
const LEAST_REST_MS = 5000;
const RETRY_MS = 15_000;
/** A store that is written to remotely has a scrape's series only some seconds later. */
const LAG_MS = 6000;

export interface PrometheusWatch {
  view(): PrometheusView | null;
  /** Rejects, and changes nothing, unless the store answers and has node_exporter's figures. */
  use(settings: PrometheusSettings | undefined): Promise<void>;
  /** Has a run's node data fetched, and kept up until it ends. Asking again costs nothing. */
  want(runId: number): void;
  close(): void;
}

export interface PrometheusWatchParts {
  dataDir: string;
  /** In place of the saved ones, for as long as this hub runs. */
  given?: PrometheusSettings;
  data: RunData;
  onFilled: (runId: number) => void;
  onChange: () => void;
}

interface Source {
  settings: PrometheusSettings;
  api: RangeApi;
  runs: Map<number, { filler?: RunFiller; dueMs: number }>;
  problem?: string;
}

async function checkHasNodes(settings: PrometheusSettings): Promise<void> {
  const api = openRangeApi(settings);
  const targets = await findTargets(api, Date.now() - 3_600_000, Date.now()).finally(api.close.bind(api));
  if (targets.length === 0)
    throw new InputError(
      `${settings.connection.url} has no node_uname_info${api.select()} in the last hour. Have it scrape node_exporter, or check the selector.`,
    );
}

export function startPrometheusWatch({
  dataDir,
  given,
  data,
  onFilled,
  onChange,
}: PrometheusWatchParts): PrometheusWatch {
  const sourceOf = (settings?: PrometheusSettings): Source | undefined =>
    settings && { settings, api: openRangeApi(settings), runs: new Map() };
  let source = sourceOf(given ?? readSavedPrometheus(dataDir));
  let isBusy = false;

  async function fillDue(own: Source): Promise<void> {
    for (const [runId, wanted] of own.runs) {
      if (own !== source || wanted.dueMs > performance.now()) continue;
      const header = data.runs.get(runId)?.header;
      const filler = (wanted.filler ??= createRunFiller(own.api, own.settings, data, runId));
      const untilMs = header ? endOfFill(header, LAG_MS) : 0;
      const earlier = own.problem;
      try {
        if (await filler.fill(untilMs)) onFilled(runId);
        const scrapeMs = filler.scrapeMs() ?? 0;
        const isWhole = !header || (header.state === 'ended' && untilMs >= header.observedMs + SETTLE_MS);
        own.runs.set(
          runId,
          isWhole
            ? { dueMs: Infinity }
            : { filler, dueMs: performance.now() + Math.max(LEAST_REST_MS, scrapeMs) },
        );
        own.problem = undefined;
      } catch (error) {
        wanted.dueMs = performance.now() + RETRY_MS;
        own.problem = messageOf(error);
      }
      if (own === source && own.problem !== earlier) onChange();
    }
  }

  const timer = setInterval(() => {
    if (!source || isBusy) return;
    isBusy = true;
    void fillDue(source).finally(() => (isBusy = false));
  }, TICK_MS);

  return {
    view() {
      if (!source) return null;
      const { connection, selector, tenant, linkSpeed } = source.settings;
      return {
        url: connection.url,
        selector,
        tenant,
        linkSpeed,
        auth: connection.auth?.kind,
        problem: source.problem,
      };
    },
    async use(wanted) {
      const settings = wanted && checkedSettings(wanted);
      if (settings) await checkHasNodes(settings);
      savePrometheus(dataDir, settings);
      source?.api.close();
      source = sourceOf(settings);
      onChange();
    },
    want(runId) {
      if (source && !source.runs.has(runId)) source.runs.set(runId, { dueMs: 0 });
    },
    close() {
      clearInterval(timer);
      source?.api.close();
      source = undefined;
    },
  };
}
