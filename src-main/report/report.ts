import { sum } from '../model/base/statistics';
import type { Diagnosis, Report } from '../model/diagnosis/report';
import { durationMs, endedTaskCount, hasStarted, type Run, type Stage } from '../model/run/run';

export const REPORT_SCHEMA_VERSION = 1;

export function buildReport(
  run: Run,
  { findings, muted, plan, gaps, budget, replay, whatIf }: Diagnosis,
): Report {
  const stages = [...run.stages.values()];
  const total = (valueOf: (stage: Stage) => number | undefined): number =>
    sum(stages.map((stage) => valueOf(stage) ?? 0));
  return {
    schemaVersion: REPORT_SCHEMA_VERSION,
    app: {
      id: run.app.id,
      attemptId: run.app.attemptId ?? null,
      name: run.app.name,
      sparkVersion: run.app.sparkVersion ?? null,
      startMs: run.app.startMs,
      durationMs: durationMs(run),
      state: run.state,
    },
    totals: {
      jobs: run.jobs.size,
      stageAttempts: stages.filter((stage) => stage.submissionLogged ?? hasStarted(stage)).length,
      taskEnds: total(endedTaskCount),
      failedTaskEnds: total((stage) => stage.failedTasks + stage.killedTasks),
      executorRunTimeMs: total((stage) => stage.runMs),
      shuffleWriteBytes: total((stage) => stage.shuffleWriteBytes),
      diskBytesSpilled: total((stage) => stage.diskSpilledBytes),
    },
    findings,
    ...(muted && { muted }),
    plan,
    gaps,
    replay,
    whatIf,
    budget,
  };
}
