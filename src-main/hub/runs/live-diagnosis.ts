import { messageOf } from '../../model/base/errors';
import { verdictOf, type Finding } from '../../model/diagnosis/finding';
import type { Report } from '../../model/diagnosis/report';
import type { RunStore } from '../../store/run-store';
import type { AnalystClient } from './analyst';

/** Samples no older than this cannot belong to a run that was diagnosed after it ended. */
const LATE_SAMPLE_MS = 3000;
const LATE_CHECK_MS = 2000;
const NEWEST_JUDGED_AGAIN = 20;

export interface LiveDiagnosis {
  runChanged(id: number): void;
  /** An agent that was cut off may bring samples for a run that has since ended. */
  samplesStored(earliestMs: number): void;
  joinsChanged(): void;
  /** Older runs keep their listed verdict until they are opened. */
  judgingChanged(): void;
  record(id: number, report: Report): void;
  liveFindings(id: number): Finding[] | undefined;
  close(): void;
}

export interface LiveDiagnosisParts {
  runs: RunStore;
  analyst: AnalystClient;
  onChange: (runId: number) => void;
  onReport: (runId: number, report: Report) => void;
  onProblem: (message: string) => void;
}

/** Diagnoses runs as they change, one at a time, whether or not anyone is looking. */
export function createLiveDiagnosis({
  runs,
  analyst,
  onChange,
  onReport,
  onProblem,
}: LiveDiagnosisParts): LiveDiagnosis {
  const due = new Set<number>();
  const live = new Map<number, Finding[]>();
  let lateSinceMs = Infinity;
  let lateTimer: NodeJS.Timeout | undefined;
  let working = false;
  let closed = false;

  function record(id: number, { app, findings }: Report): void {
    if (closed) return;
    if (app.state === 'ended') live.delete(id);
    else live.set(id, findings);
    try {
      runs.saveVerdict(id, verdictOf(findings));
    } catch (error) {
      onProblem(`The verdict on run ${id} cannot be stored: ${messageOf(error)}`);
    }
  }

  async function work(): Promise<void> {
    working = true;
    // A set's iterator also visits what is added while it runs.
    for (const id of due) {
      due.delete(id);
      try {
        const report = await analyst.ask('report', id);
        if (report) {
          record(id, report);
          if (!closed) onReport(id, report);
        }
        onChange(id);
      } catch (error) {
        if (!closed) onProblem(`Run ${id} could not be diagnosed: ${messageOf(error)}`);
      }
    }
    working = false;
  }

  function runChanged(id: number): void {
    due.add(id);
    if (!working && !closed) void work();
  }

  function revisitEndedRuns(): void {
    for (const { id, header } of runs.list()) {
      if (header.state === 'ended' && header.observedMs + header.clockOffsetMs >= lateSinceMs) runChanged(id);
    }
    [lateSinceMs, lateTimer] = [Infinity, undefined];
  }

  return {
    runChanged,
    samplesStored(earliestMs) {
      if (closed || Date.now() - earliestMs < LATE_SAMPLE_MS) return;
      lateSinceMs = Math.min(lateSinceMs, earliestMs);
      lateTimer ??= setTimeout(revisitEndedRuns, LATE_CHECK_MS);
    },
    joinsChanged() {
      for (const id of live.keys()) runChanged(id);
    },
    judgingChanged() {
      const newest = runs.list().slice(0, NEWEST_JUDGED_AGAIN);
      for (const id of [...live.keys(), ...newest.map((run) => run.id)]) runChanged(id);
    },
    record,
    liveFindings: (id) => live.get(id),
    close() {
      closed = true;
      due.clear();
      clearTimeout(lateTimer);
    },
  };
}
