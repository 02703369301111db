import { queryOf } from '../../analysis/facts/queries/sql-stages';
import { groupBy, sum } from '../../model/base/statistics';
import { contentsOf, hasStarted, type Job, type Run, type Stage } from '../../model/run/run';
import type { StageGraph } from './api-types';
import { stageRow } from './run-tables';

const MOST_STAGES = 120;

type Edge = StageGraph['edges'][number];

/** The one stage, or the two, that wrote exactly what `reader` read. Several that fit say nothing. */
function writersFor(reader: Stage, stages: Stage[]): Stage[] {
  const written = ({ shuffleWriteBytes = 0 }: Stage): number => shuffleWriteBytes;
  const earlier = stages.filter(
    (one) => written(one) > 0 && (one.endMs ?? Infinity) <= (reader.startMs ?? 0),
  );
  const groups = earlier.flatMap((one, place) => [
    [one],
    ...earlier.slice(0, place).map((other) => [other, one]),
  ]);
  const fitting = [...groups, ...(earlier.length > 2 ? [earlier] : [])].filter(
    (group) => sum(group.map(written)) === reader.shuffleReadBytes,
  );
  return fitting.length === 1 ? fitting.flat() : [];
}

/** From shuffle sizes, and where those say nothing, from jobs that have only one way to join up. */
function inferredEdges(stages: Stage[], jobs: Job[]): Edge[] {
  const ofSizes = stages.flatMap((stage) =>
    writersFor(stage, stages).map(({ id }) => ({ from: id, to: stage.id })),
  );
  const ofJobs = jobs.flatMap(({ stageIds }) => {
    const [from, to] = [Math.min(...stageIds), Math.max(...stageIds)];
    return stageIds.length === 2 && !ofSizes.some((edge) => edge.to === to) ? { from, to } : [];
  });
  return [...ofSizes, ...ofJobs];
}

/** Adaptive execution runs each shuffle as a job, and every later job lists it again as a skipped stage with a new id. */
function originalFinder(stages: Stage[]): (stage: Stage) => Stage {
  const writers = groupBy(
    stages.filter((stage) => hasStarted(stage) && stage.shuffleWriteBytes),
    ({ lastRddId }) => lastRddId,
  );
  return (stage) => {
    const fitting =
      stage.status === 'skipped' && stage.lastRddId !== undefined ? writers.get(stage.lastRddId) : undefined;
    return fitting?.length === 1 ? fitting[0] : stage;
  };
}

/** The stages of the query that `stage` belongs to, or else of its jobs. */
export function stageGraph(run: Run, stage: Stage): StageGraph {
  const query = queryOf(run, stage);
  const jobs = [...run.jobs.values()].filter(({ id, stageIds }) =>
    query ? query.jobIds.includes(id) : stageIds.includes(stage.id),
  );
  const latest = new Map(contentsOf(run).stages.map((one) => [one.id, one]));
  const originalOf = originalFinder([...latest.values()]);
  const members = [...new Set([stage.id, ...jobs.flatMap((job) => job.stageIds)])].flatMap(
    (id) => latest.get(id) ?? [],
  );
  const folded = groupBy(members, originalOf);
  const distance = ({ id }: Stage): number => Math.abs(id - originalOf(stage).id);
  const stages = [...folded.keys()]
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MOST_STAGES)
    .sort((a, b) => a.id - b.id);

  const isInferred = !members.some(({ parentIds }) => parentIds);
  const given = isInferred
    ? inferredEdges(stages, jobs)
    : members.flatMap(({ id, parentIds = [] }) => parentIds.map((from) => ({ from, to: id })));
  const shownId = (id: number): number | undefined => {
    const named = latest.get(id);
    return named && stages.includes(originalOf(named)) ? originalOf(named).id : undefined;
  };
  const edges = new Map<string, Edge>();
  for (const edge of given) {
    const [from, to] = [shownId(edge.from), shownId(edge.to)];
    if (from !== undefined && to !== undefined && from !== to) edges.set(`${from} ${to}`, { from, to });
  }
  return {
    scope: query ? `query ${query.id}` : jobs[0] ? `job ${jobs[0].id}` : 'no job on record',
    stages: stages.map((one) => ({
      ...stageRow(run, one),
      skippedAs:
        folded
          .get(one)
          ?.flatMap(({ id }) => (id === one.id ? [] : id))
          .sort((a, b) => a - b) ?? [],
    })),
    leftOut: folded.size - stages.length,
    edges: [...edges.values()],
    isInferred,
  };
}
