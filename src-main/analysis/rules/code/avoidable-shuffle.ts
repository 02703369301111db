import { groupBy, sum } from '../../../model/base/statistics';
import { formatBytes, formatCount, MIB } from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Run, SqlExecution } from '../../../model/run/run';
import { sizeSetting } from '../../../model/run/spark-settings';
import type { Activity } from '../../facts/activity';
import { broadcastableSides, shufflesOf, type Exchange } from '../../facts/queries/query-shuffles';
import { stageIdsOfQuery } from '../../facts/queries/sql-stages';
import { amountOf, totalOf, type StageActivity } from '../../facts/tasks/stage-activity';
import { MODELLED, UNPROVEN } from '../../replay/estimate';
import type { Thresholds } from '../../thresholds';
import {
  advice,
  byCause,
  fact,
  nameStages,
  spanOf,
  worstOf,
  type Draft,
  type Rule,
  type Some,
} from '../rule';

/** A shuffle that need not have happened. */
interface Needless {
  cause: 'small-join-side' | 'shuffled-twice' | 'lost-partitioner';
  writer: StageActivity;
  reader?: StageActivity;
  sortMs: number;
  summary: string;
  /** Of a join's small side. */
  smallBytes?: number;
}

/** Spark times the disk and the wait, but not packing a row or unpacking and merging it. These are from the lab. */
const [PACK_MS, UNPACK_MS] = [0.0002, 0.0006];
/** Some of a task's time is the work itself. */
const MOST_SHARE = 0.9;

function inQuery(stages: StageActivity[], query: SqlExecution, thresholds: Thresholds): Needless[] {
  const { joins, repeated } = shufflesOf(query);
  const writerOf = ({ records }: Exchange, place: 'first' | 'last' = 'first'): StageActivity | undefined =>
    stages
      .filter((stage) => records > 0 && totalOf(stage, 'shuffleWriteRecords') === records)
      .at(place === 'first' ? 0 : -1);
  const readerAfter = (writer: StageActivity): StageActivity | undefined =>
    stages.find(
      ({ stage }) =>
        stage.startMs >= writer.endMs &&
        (stage.status === 'running' ||
          (stage.shuffleReadBytes ?? 0) >= 0.9 * (writer.stage.shuffleWriteBytes ?? 0)),
    );

  const sides = joins.length > 0 ? broadcastableSides(query) : undefined;
  const small = joins.flatMap(({ name, left, right }): Needless[] => {
    const [little, large, side] =
      left.dataBytes < right.dataBytes ? [left, right, 'left' as const] : [right, left, 'right' as const];
    const writer = writerOf(large, 'last');
    const fits = little.dataBytes <= thresholds['avoidable-shuffle.broadcastMiB'] * MIB;
    if (
      !writer ||
      !sides?.[side] ||
      !fits ||
      !(large.dataBytes >= thresholds['avoidable-shuffle.sizeRatio'] * little.dataBytes)
    )
      return [];
    const summary = `Query ${query.id} shuffled ${formatBytes(large.dataBytes)} (${formatCount(large.records)} rows) for a ${name} with a table of only ${formatBytes(little.dataBytes)}.`;
    return [
      {
        cause: 'small-join-side',
        writer,
        reader: readerAfter(writer),
        sortMs: large.sortMs,
        smallBytes: little.dataBytes,
        summary,
      },
    ];
  });
  // A shuffle that spreads a few inputs over the cluster earns its cost.
  const twice = repeated.flatMap((exchange): Needless[] => {
    const writer = writerOf(exchange);
    const reader = writer && readerAfter(writer);
    if (
      !writer ||
      !reader ||
      reader.stage.taskCount >= thresholds['avoidable-shuffle.spreadRatio'] * writer.stage.taskCount
    )
      return [];
    const summary = `Query ${query.id} shuffled ${formatBytes(exchange.dataBytes)} in stage ${writer.stage.id}, and stage ${reader.stage.id} shuffled those rows again with nothing in between that needs them gathered.`;
    return [{ cause: 'shuffled-twice', writer, reader, sortMs: 0, summary }];
  });
  return [...small, ...twice];
}

const DROPS_PARTITIONER = /^(map|flatMap|mapPartitions)$/;
const JOINS = /^(join|cogroup|groupWith|\w+OuterJoin)$/;

/** A stage's operations begin with those whose shuffles it reads. */
function inRdds(
  stage: StageActivity,
  byId: Map<number, Some<StageActivity>>,
  thresholds: Thresholds,
): Needless[] {
  const { id, operations = [], parentIds = [], taskCount } = stage.stage;
  const parents = parentIds.flatMap((parent) => byId.get(parent)?.[0] ?? []);
  const [first = '', ...later] = operations;
  const [writer] = parents;
  if (writer && first === 'repartition' && later.length === 0 && stage.stage.shuffleWriteBytes) {
    if (taskCount >= thresholds['avoidable-shuffle.spreadRatio'] * writer.stage.taskCount) return [];
    const summary = `Stage ${id} does nothing but read a repartition() and write it to the next shuffle.`;
    return [{ cause: 'shuffled-twice', writer, reader: stage, sortMs: 0, summary }];
  }
  const join = operations.find((name) => JOINS.test(name));
  return parents.flatMap((parent): Needless[] => {
    const [read, ...after] = parent.stage.operations ?? [];
    const dropped = read === 'partitionBy' && after.find((name) => DROPS_PARTITIONER.test(name));
    if (!join || !dropped) return [];
    const summary =
      `Stage ${parent.stage.id} calls ${dropped} on the result of partitionBy, and shuffles ${formatBytes(parent.stage.shuffleWriteBytes ?? 0)} again for the ${join} in stage ${id}. ` +
      'Spark does not log partitioners, so this is an inference: it holds only if that call leaves the keys as they are.';
    return [{ cause: 'lost-partitioner', writer: parent, reader: stage, sortMs: 0, summary }];
  });
}

function fixFor({ settings }: Run, cases: Some<Needless>): Fix {
  const [{ cause }] = cases;
  if (cause === 'shuffled-twice')
    return advice(
      'Remove the first repartition, and give its number of partitions to the shuffle that follows.',
      'The work between the two then runs with the partitions of the input.',
    );
  if (cause === 'lost-partitioner')
    return advice(
      'Use mapValues or flatMapValues, which keep the partitioner, or mapPartitions with preservesPartitioning.',
      'The result is wrong if the keys change while the partitioner is kept.',
    );
  const key = 'spark.sql.autoBroadcastJoinThreshold';
  const limitMiB = Math.max(
    10,
    2 ** Math.ceil(Math.log2((1.25 * Math.max(...cases.map(({ smallBytes = 0 }) => smallBytes))) / MIB)),
  );
  const isOff = settings[key]?.trim() === '-1';
  const risk = 'The table must fit in the driver and in every executor, also once it has grown.';
  if (!isOff && limitMiB * MIB <= (sizeSetting(settings, key, 1) ?? 10 * MIB))
    return advice(
      'Broadcast the small side: wrap it in broadcast(). It is within the limit for automatic broadcasting, so either Spark overestimates its size or the session has changed that limit.',
      risk,
    );
  return advice(
    `Broadcast the small side: wrap it in broadcast(), or ${isOff ? 'turn automatic broadcasting back on' : 'raise the limit for automatic broadcasting'}. Spark goes by its estimate of the size, so the hint is the surer way.`,
    risk,
    { conf: { [key]: `${limitMiB}m` } },
  );
}

const TITLES: Record<Needless['cause'], string> = {
  'small-join-side': 'A large table is shuffled to join it with a small one',
  'shuffled-twice': 'Data is shuffled twice in a row',
  'lost-partitioner': 'Partitioned data seems to be shuffled again for a join',
};

function toDraft({ run }: Activity, cases: Some<Needless>): Draft {
  const {
    cause,
    writer,
    summary,
    smallBytes = NaN,
  } = worstOf(cases, (one) => totalOf(one.writer, 'shuffleWriteBytes'));
  const writers = new Set(cases.map((one) => one.writer));
  const readers = groupBy(cases, ({ reader }) => reader);
  const stages = [...new Set(cases.flatMap((one) => [one.writer, ...(one.reader ? [one.reader] : [])]))];
  function blamedMs(row: number, stage: StageActivity): number {
    const amount = (
      column: 'runMs' | 'fetchWaitMs' | 'shuffleWriteMs' | 'shuffleWriteRecords' | 'shuffleReadRecords',
    ): number => amountOf(run.tasks, row, column);
    const sortShare = sum(readers.get(stage)?.map(({ sortMs }) => sortMs) ?? []) / totalOf(stage, 'runMs');
    const writingMs = writers.has(stage)
      ? amount('shuffleWriteMs') + PACK_MS * amount('shuffleWriteRecords')
      : 0;
    const readingMs = readers.has(stage)
      ? amount('fetchWaitMs') + UNPACK_MS * amount('shuffleReadRecords') + sortShare * amount('runMs')
      : 0;
    return Math.min(MOST_SHARE * amount('runMs'), writingMs + readingMs);
  }
  return {
    cause,
    title: `${TITLES[cause]} in ${nameStages(stages)}`,
    stages,
    hosts: [],
    evidence: {
      summary,
      facts: [
        ...fact(
          'Shuffled',
          sum(Array.from(writers, (stage) => totalOf(stage, 'shuffleWriteBytes'))),
          'bytes',
        ),
        ...fact('Small side', smallBytes, 'bytes'),
      ],
      ...spanOf(writer),
    },
    remedy: { stages, blamedMs, confidence: cause === 'lost-partitioner' ? UNPROVEN : MODELLED },
    fix: fixFor(run, cases),
  };
}

export const avoidableShuffle: Rule = {
  name: 'avoidable-shuffle',
  mends: 'code',
  check(activity, thresholds) {
    const { run } = activity;
    const byId = groupBy(activity.stages, ({ stage }) => stage.id);
    const stagesOf = (query: SqlExecution): StageActivity[] =>
      [...new Set(stageIdsOfQuery(run, query))]
        .flatMap((id) => byId.get(id) ?? [])
        .sort((a, b) => a.stage.startMs - b.stage.startMs);
    const cases = [
      ...[...run.sql.values()].flatMap((query) => inQuery(stagesOf(query), query, thresholds)),
      ...activity.stages.flatMap((stage) => inRdds(stage, byId, thresholds)),
    ];
    return byCause(cases, (group) => toDraft(activity, group));
  },
};
