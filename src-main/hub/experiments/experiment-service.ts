import { setTimeout as sleep } from 'node:timers/promises';
import type { Thresholds } from '../../analysis/thresholds';
import { InputError, messageOf } from '../../model/base/errors';
import { redactText } from '../../model/run/redaction';
import type { Aim, Comparison } from '../../model/tuning/comparison';
import type { ExperimentSummary, ExperimentView, Launch } from '../../model/tuning/experiment';
import type { Connection } from '../../sources/spark-rest/http/connection';
import type { Store } from '../../store/store';
import { trialComparison, type Bench } from '../../tuning/bench';
import { openExperimentStore, outputPath } from '../../tuning/experiment-store';
import { viewOf } from '../../tuning/experiment-view';
import { readOutput } from '../../tuning/job-process';
import { checkLaunch, nextRound, runLoop } from '../../tuning/loop';
import {
  addOwnTrial,
  addRun,
  addTrial,
  editTrial,
  newExperiment,
  nextRunNumber,
  removeRun,
  trialNumbered,
  type OpenBench,
  type OwnChange,
  type TrialEdit,
} from '../../tuning/trials';
import { databasePathIn } from '../data-folder/data-dir';
import { readRun } from '../observing/observer';
import { saveRecording } from '../observing/recording-export';
import { experimentReport } from './experiment-report';
import { createRunKeeper } from './run-keeper';

const OUTPUT_BYTES = 16_000;
const WATCH_POLL_MS = 1000;
/** A watched run's last tasks come from its event log, just after its driver has gone. */
const LOG_FILL_MS = 5000;

export interface ExperimentSetup {
  dataDir: string;
  thresholds: Thresholds;
}

/** All that a hub does with experiments. It runs in a thread of its own, since it reads and diagnoses whole runs. */
export interface ExperimentService {
  list(): ExperimentSummary[];
  has(id: number): boolean;
  launchOf(id: number): Launch | null;
  view(id: number): Promise<ExperimentView>;
  comparison(id: number, trial: number): Promise<Comparison | null>;
  report(id: number): Promise<string>;
  /** The end of the latest run's output. */
  output(id: number): string;
  create(name: string, aim: Aim, launch: Launch | null): number;
  remove(id: number): Promise<void>;
  /** Without a change, the one that the diagnosis proposes. */
  addTrial(id: number, change?: OwnChange): Promise<number>;
  editTrial(id: number, trial: number, edit: TrialEdit): Promise<void>;
  /** Of the hub's. One that has not ended is waited for after this has resolved. */
  addRun(id: number, trial: number, runId: number): Promise<void>;
  removeRun(id: number, run: number): Promise<void>;
  /** Resolves once the loop has begun. */
  launch(id: number, rounds: number, history?: Connection): Promise<void>;
  stop(id: number): Promise<void>;
  close(): Promise<void>;
}

export function createExperimentService(
  store: Store,
  { dataDir, thresholds }: ExperimentSetup,
): ExperimentService {
  const experiments = openExperimentStore(dataDir);
  const keeper = createRunKeeper(databasePathIn(dataDir), thresholds);
  const underWay = new Map<number, { stopping: AbortController; done: Promise<void> }>();
  const read = (id: number): Bench => ({ ...experiments.read(id), keeper });
  const edit = <Result>(
    id: number,
    change: (bench: OpenBench) => Result | Promise<Result>,
  ): Promise<Result> =>
    experiments.edit(id, async (open) => {
      const result = await change({ ...open, keeper });
      open.save();
      return result;
    });

  /** Settles when `work` has called `begun`, or has ended. A failure after that is left in the experiment's status. */
  function inBackground(
    id: number,
    work: (bench: OpenBench, signal: AbortSignal, begun: () => void) => Promise<void>,
  ): Promise<void> {
    return new Promise((begun, failed) => {
      const stopping = new AbortController();
      const done: Promise<void> = edit(id, (bench) => work(bench, stopping.signal, begun))
        .then(begun, failed)
        .finally(() => underWay.get(id)?.done === done && underWay.delete(id));
      if (!underWay.has(id)) underWay.set(id, { stopping, done });
    });
  }

  async function watchToEnd(
    bench: OpenBench,
    trial: number,
    runId: number,
    signal: AbortSignal,
  ): Promise<void> {
    const { experiment } = bench;
    const appId = store.runs.get(runId)?.header.app.id;
    experiment.progress = {
      run: nextRunNumber(experiment),
      trial,
      done: 0,
      total: 1,
      startedMs: Date.now(),
      pid: process.pid,
      appId,
    };
    bench.save();
    while ((store.runs.get(runId)?.header.state ?? 'ended') !== 'ended')
      await sleep(WATCH_POLL_MS, undefined, { signal });
    await sleep(LOG_FILL_MS, undefined, { signal });
  }

  async function stop(id: number): Promise<void> {
    const work = underWay.get(id);
    if (!work)
      throw new InputError(`This hub is not running experiment ${id}. If a terminal is, press Ctrl-C there.`);
    work.stopping.abort();
    await work.done;
  }

  return {
    list: () => experiments.list(),
    has: (id) => experiments.has(id),
    launchOf: (id) => read(id).experiment.launch,
    view: (id) => viewOf(read(id)),
    async comparison(id, trial) {
      const bench = read(id);
      return (await trialComparison(bench, trialNumbered(bench.experiment, trial))) ?? null;
    },
    report: (id) => experimentReport(read(id)),
    output(id) {
      const bench = read(id);
      const next = nextRunNumber(bench.experiment);
      const tail = (run: number): string => readOutput(outputPath(bench, run), 'end', OUTPUT_BYTES);
      return redactText(tail(next) || tail(next - 1));
    },
    create(name, aim, launch) {
      if (launch) checkLaunch(launch);
      return experiments.create(newExperiment(name, aim, launch, Date.now()));
    },
    remove: (id) => experiments.remove(id),
    addTrial: (id, change) =>
      edit(id, async (bench) => {
        bench.experiment.status = '';
        if (change) return (await addOwnTrial(bench, change)).number;
        const next = await nextRound(bench);
        if (typeof next === 'string') throw new InputError(next);
        return addTrial(bench.experiment, next.change).number;
      }),
    editTrial: (id, trial, change) =>
      edit(id, ({ experiment }) => {
        editTrial(experiment, trial, change);
      }),
    addRun: (id, number, runId) =>
      inBackground(id, async (bench, signal, begun) => {
        const { experiment } = bench;
        const trial = trialNumbered(experiment, number);
        const record = (): Promise<void> =>
          addRun(bench, trial, (path) => saveRecording(readRun(store, runId), path));
        if (store.runs.get(runId)?.header.state === 'ended') return record();
        const watching = watchToEnd(bench, number, runId, signal);
        begun();
        await watching.then(record).catch((error: unknown) => {
          experiment.status = signal.aborted ? 'The run is no longer waited for.' : messageOf(error);
        });
        experiment.progress = null;
      }),
    removeRun: (id, run) => edit(id, (bench) => removeRun(bench, run)),
    launch: (id, rounds, history) =>
      inBackground(id, async (bench, signal, begun) => {
        const notices: string[] = [];
        const onNotice = (message: string): number => notices.push(message);
        await runLoop(bench, {
          rounds,
          history,
          signal,
          confirm: () => Promise.resolve(true),
          onStart: begun,
          onNotice,
        });
        bench.experiment.status = [bench.experiment.status, ...notices].join(' ').trim();
      }),
    stop,
    async close() {
      await Promise.all(Array.from(underWay.keys(), stop));
    },
  };
}
