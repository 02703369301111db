import { keptText, redactSettings } from '../../../model/run/redaction';
import { lastSeenAt, type SqlExecution } from '../../../model/run/run';
import { planGraph } from './plan-graph';
import type { Events } from './schemas';
import { createChanges, type LogContext, type Tracker } from './tracker';

interface Query {
  execution: SqlExecution;
  /** Let go once the query has ended and been handed on: plans are what would fill the memory. */
  plan?: { text?: string; tree: unknown; totals: Map<number, number> };
  hasFailedJob?: boolean;
}

/** SQL executions. Operators' metrics are the totals that Spark logs as each stage ends. */
export function trackSql(log: LogContext): Tracker {
  const queries = createChanges<number | undefined, Query>();
  const queryOfJob = new Map<number, number>();
  const queryOfStage = new Map<number, number | undefined>();

  const planOf = (
    event: Events['SQLAdaptiveExecutionUpdate'],
    totals = new Map<number, number>(),
  ): Query['plan'] => ({
    text: event.physicalPlanDescription,
    tree: event.sparkPlanInfo,
    totals,
  });

  function noteTotals(id: number | undefined, totals: Iterable<[number, unknown]>): void {
    const plan = queries.edit(id)?.plan;
    if (!plan) return;
    for (const [accumulatorId, value] of totals) {
      const total = typeof value === 'string' || typeof value === 'number' ? Number(value) : NaN;
      if (total >= 0 && total < Infinity) plan.totals.set(accumulatorId, total);
    }
  }

  return {
    on: {
      SQLExecutionStart(event) {
        const { executionId: id, description = '', time, modifiedConfigs = {} } = event;
        const changed = Object.entries(modifiedConfigs).filter(([key]) => key.startsWith('spark.sql.'));
        const settings = changed.length > 0 ? redactSettings(changed) : undefined;
        queries.put(id, {
          execution: { id, description, status: 'running', jobIds: [], startMs: log.saw(time), settings },
          plan: planOf(event),
        });
      },
      SQLAdaptiveExecutionUpdate(event) {
        const query = queries.edit(event.executionId);
        if (query?.plan) query.plan = planOf(event, query.plan.totals);
      },
      DriverAccumUpdates({ executionId, accumUpdates }) {
        noteTotals(executionId, accumUpdates);
      },
      SQLExecutionEnd({ executionId, time, errorMessage }) {
        const query = queries.edit(executionId);
        const endMs = log.saw(time) ?? log.lastMs;
        if (!query) return;
        // Adaptive execution cancels jobs of queries that go on to succeed, so the query's own word comes first.
        const failed = errorMessage === undefined ? query.hasFailedJob : errorMessage !== '';
        query.execution.status = failed ? 'failed' : 'succeeded';
        query.execution.endMs = Math.max(endMs, query.execution.startMs ?? 0);
      },
      JobStart({ 'Job ID': jobId, Properties: properties }) {
        const execution = queries.edit(properties?.['spark.sql.execution.id'])?.execution;
        if (!execution) return;
        execution.jobIds.push(jobId);
        queryOfJob.set(jobId, execution.id);
      },
      JobEnd({ 'Job ID': jobId, 'Job Result': result }) {
        const query = queries.all.get(queryOfJob.get(jobId));
        if (query && result.Result !== 'JobSucceeded') query.hasFailedJob = true;
        queryOfJob.delete(jobId);
      },
      StageSubmitted({ 'Stage Info': info, Properties: properties }) {
        queryOfStage.set(info['Stage ID'], properties?.['spark.sql.execution.id']);
      },
      StageCompleted({ 'Stage Info': { 'Stage ID': stageId, Accumulables: accumulables = [] } }) {
        noteTotals(
          queryOfStage.get(stageId),
          accumulables.map(({ ID, Value }) => [ID, Value]),
        );
        queryOfStage.delete(stageId);
      },
    },
    flush(update, closedAtMs) {
      const isOpen = ({ execution }: Query): boolean => execution.status === 'running';
      update.sql = queries.take(closedAtMs === undefined ? undefined : isOpen).map((query) => {
        const { execution, plan } = query;
        if (!isOpen(query)) query.plan = undefined;
        const whole = {
          ...execution,
          jobIds: [...execution.jobIds].sort((a, b) => a - b),
          plan: plan?.text ? keptText.plan(plan.text) : undefined,
          ...(plan && planGraph(plan.tree, plan.totals)),
        };
        return closedAtMs === undefined ? whole : lastSeenAt(whole, closedAtMs);
      });
    },
  };
}
