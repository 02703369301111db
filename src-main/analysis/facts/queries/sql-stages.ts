import type { Run, SqlExecution, Stage } from '../../../model/run/run';
import { flagSetting, sparkAtLeast } from '../../../model/run/spark-settings';

export function stageIdsOfQuery(run: Run, { jobIds }: SqlExecution): number[] {
  return jobIds.flatMap((id) => run.jobs.get(String(id))?.stageIds ?? []);
}

export function queryOf(run: Run, stage: Stage): SqlExecution | undefined {
  return [...run.sql.values()].find((query) => stageIdsOfQuery(run, query).includes(stage.id));
}

/** The plan tells, where it is known, since a session can change the setting. */
export function isAdaptive({ settings, app }: Run, { plan }: SqlExecution): boolean {
  if (plan) return plan.includes('AdaptiveSparkPlan');
  return flagSetting(settings, 'spark.sql.adaptive.enabled') ?? sparkAtLeast(app.sparkVersion, 3, 2);
}
