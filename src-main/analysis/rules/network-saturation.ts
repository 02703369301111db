import type { Fix } from '../../model/finding';
import type { Run } from '../../model/run';
import { flagSetting, sparkAtLeast, type SparkSettings } from '../../model/spark-settings';
import { groupBy, highestBy, mean, quantile, sum } from '../../model/statistics';
import { formatDuration, formatLinkSpeed, formatList, formatRate, formatShare } from '../../model/units';
import { busyCores, coresOf, stagesDuring, withinCores, type Activity, type Worker } from '../activity';
import { at, longestEpisode, resample, stepsWhere, sustained, type Track } from '../grid';
import {
  allSteps,
  fact,
  hostsOf,
  lasting,
  meanOver,
  price,
  type Draft,
  type Rule,
  type Spell,
} from '../rule';
import type { Thresholds } from '../thresholds';

/** A flat top keeps coming this close to its level, dipping between tasks. Slower than `LEAST_CEILING` it is a trickle, not a limit. */
const FLAT_WITHIN = 0.12;
const LEAST_CEILING_BYTES_PER_SEC = 1e6;
/** The job is taken to fill a link when its own data comes to this share of the link's traffic. */
const OWN_TRAFFIC_SHARE = 0.3;
const LOSSY_RETRANSMIT_SHARE = 0.01;
/** Advice is priced for a link this many times faster. */
const UPGRADE = 10;

interface LinkSpell extends Spell {
  link: string;
  inbound: boolean;
  rate: Track;
  /** NaN when the link's speed is unknown. */
  capacityBytesPerSec: number;
}

interface Saturation extends LinkSpell {
  cause: 'link-full' | 'other-traffic' | 'flat-top';
  /** Of the tasks that depend on the link, the share that waited for shuffle blocks, and that waited at all. */
  fetchWaitShare: number;
  waitShare: number;
  /** The workers whose tasks those are. */
  waiters: Worker[];
}

function flatTop(activity: Activity, worker: Worker, rate: Track, thresholds: Thresholds): number[] {
  const working = stepsWhere(
    activity,
    (step) => at(activity.running, step) >= 0.5 && at(worker.slots, step) > 0,
  );
  const seconds = thresholds['network-saturation.flatSeconds'];
  // The third highest, so that a burst allowance at the start does not set the level.
  const top = quantile(
    working.map((step) => at(rate, step)),
    Math.max(0, 1 - 2 / working.length),
  );
  if (!(top >= LEAST_CEILING_BYTES_PER_SEC)) return [];
  return sustained(
    activity,
    working.filter((step) => at(rate, step) >= top * (1 - FLAT_WITHIN)),
    seconds,
    2 * seconds,
  );
}

function linkSpells(activity: Activity, worker: Worker, thresholds: Thresholds): LinkSpell[] {
  return [...(worker.node?.links ?? [])].flatMap(([link, samples]) => {
    const bitsPerSec = worker.node?.inventory.links.find(({ name }) => name === link)?.bitsPerSec;
    const capacityBytesPerSec = (bitsPerSec ?? NaN) / 8;
    return (['rxBytesPerSec', 'txBytesPerSec'] as const).flatMap((direction) => {
      const rate = resample(activity, samples, direction, activity.run.clockOffsetMs);
      const isFull = (step: number): boolean =>
        at(activity.running, step) >= 0.5 &&
        at(rate, step) >= thresholds['network-saturation.fullShare'] * capacityBytesPerSec;
      const steps = bitsPerSec
        ? lasting(activity, stepsWhere(activity, isFull), thresholds)
        : flatTop(activity, worker, rate, thresholds);
      return steps.length > 0
        ? { worker, steps, link, inbound: direction === 'rxBytesPerSec', rate, capacityBytesPerSec }
        : [];
    });
  });
}

/** Running tasks that were neither computing nor waiting for a disk. Zero without samples. */
function idleTasks(worker: Worker, step: number): number {
  const onDisk = (at(worker.metric('cpuIowait'), step) || 0) * coresOf(worker);
  const able = withinCores(worker, at(worker.running, step));
  return Math.max(0, 1 - (busyCores(worker, step) + onDisk) / able) * at(worker.running, step) || 0;
}

/** A full link matters only if tasks wait on it. */
function judge(activity: Activity, spell: LinkSpell, thresholds: Thresholds): Saturation[] {
  const { worker, steps } = spell;
  const total = (workers: Worker[], valueOf: (one: Worker, step: number) => number): number =>
    sum(workers.flatMap((one) => steps.map((step) => valueOf(one, step))));
  // What a node receives, its own tasks wait for. What it sends is shuffle data for the others, or its own output.
  const peers = spell.inbound ? [worker] : activity.workers.filter((one) => one !== worker);
  const shuffled = total(peers, (one, step) => at(one.remoteShuffleBytesPerSec, step));
  const stored = total([worker], (one, step) => at(one.storageBytesPerSec, step));
  const waiters = shuffled >= stored ? peers : [worker];
  const running = total(waiters, (one, step) => at(one.running, step));
  const fetchWaitShare = total(waiters, (one, step) => at(one.fetchWaiting, step)) / running;
  const isOwn = shuffled + stored >= OWN_TRAFFIC_SHARE * sum(steps.map((step) => at(spell.rate, step)));
  const idleShare = isOwn ? total(waiters, idleTasks) / running : 0;
  const limit = thresholds['network-saturation.waitShare'];
  const found = { ...spell, fetchWaitShare, waitShare: Math.max(fetchWaitShare, idleShare), waiters };

  if (Number.isNaN(spell.capacityBytesPerSec)) {
    const lossy = retransmitShare([spell]) >= LOSSY_RETRANSMIT_SHARE && idleShare >= limit;
    return isOwn && (fetchWaitShare >= limit || lossy) ? [{ ...found, cause: 'flat-top' }] : [];
  }
  if (!(found.waitShare >= limit)) return [];
  if (isOwn) return [{ ...found, cause: 'link-full' }];
  // Running tasks report their bytes late, so other traffic is blamed only once the stages have ended.
  const stageIds = stagesDuring(activity, steps);
  const settled = activity.stages.every(
    ({ stage }) => stage.status !== 'running' || !stageIds.includes(stage.id),
  );
  return settled ? [{ ...found, cause: 'other-traffic' }] : [];
}

function retransmitShare(spells: readonly Spell[]): number {
  const level = (name: 'retransmitsPerSec' | 'segmentsOutPerSec'): number =>
    meanOver(spells, ({ worker }, step) => at(worker.metric(name), step));
  return level('retransmitsPerSec') / level('segmentsOutPerSec');
}

function compression({ settings, app }: Run): { advice: string; conf: SparkSettings } {
  if (flagSetting(settings, 'spark.shuffle.compress') === false) {
    return { advice: 'Turn shuffle compression back on. ', conf: { 'spark.shuffle.compress': 'true' } };
  }
  if (
    /zstd|zstandard/i.test(settings['spark.io.compression.codec'] ?? '') ||
    !sparkAtLeast(app.sparkVersion, 2, 3)
  )
    return { advice: '', conf: {} };
  return {
    advice: 'Compress the shuffle harder, with the CPU that is now waiting. ',
    conf: { 'spark.io.compression.codec': 'zstd' },
  };
}

function fixFor(run: Run, worst: Saturation): Fix {
  const faster = Number.isNaN(worst.capacityBytesPerSec)
    ? "Start the agent with --link-speed to confirm that this is the link's limit."
    : `The saving shown is for a link of ${formatLinkSpeed(worst.capacityBytesPerSec * 8 * UPGRADE)}.`;
  if (worst.cause === 'other-traffic') {
    return {
      summary: `Find what else uses the link while the job runs, and move or throttle it. ${faster}`,
      conf: {},
      commands: ['sudo ss -tip'],
      risk: 'The other transfer takes longer.',
    };
  }
  if (!(worst.fetchWaitShare > worst.waitShare / 4)) {
    return {
      summary: `Move less data: read and write a compressed columnar format, select only the columns needed, and cache what is read twice. ${faster}`,
      conf: {},
      commands: [],
      risk: 'Caching takes memory from execution.',
    };
  }
  const { advice, conf } = compression(run);
  return {
    summary: `${advice}Shuffle less: filter, drop columns and aggregate before the shuffle, and broadcast the small side of a join. ${faster}`,
    conf,
    commands: [],
    risk: 'Compression gains nothing on data that is already compressed or random, and a broadcast table must fit in every executor.',
  };
}

function toDraft(activity: Activity, spells: [Saturation, ...Saturation[]]): Draft {
  const worst = highestBy(spells, ({ steps, waitShare }) => steps.length * waitShare) ?? spells[0];
  const rate = mean(worst.steps.map((step) => at(worst.rate, step)));
  const hosts = hostsOf(spells);
  const steps = allSteps(spells);

  // A task can wait on its own link and on a sender's at once, and counts only once.
  const waiting = new Map<number, Map<Worker, number>>();
  for (const spell of spells) {
    for (const step of spell.steps) {
      const shares = waiting.get(step) ?? new Map<Worker, number>();
      for (const worker of spell.waiters)
        shares.set(worker, Math.max(shares.get(worker) ?? 0, spell.waitShare));
      waiting.set(step, shares);
    }
  }
  const lostShares = Array.from(
    waiting,
    ([step, shares]) =>
      (sum(Array.from(shares, ([worker, share]) => share * at(worker.running, step))) /
        at(activity.running, step)) *
      (1 - 1 / UPGRADE),
  );

  const known = worst.cause !== 'flat-top';
  const limit = known
    ? `${formatShare(rate / worst.capacityBytesPerSec)} of its ${formatLinkSpeed(worst.capacityBytesPerSec * 8)}`
    : 'a level that it kept reaching and never passed; its speed is unknown, so the limit may lie elsewhere';
  const waited = worst.fetchWaitShare >= worst.waitShare / 2 ? 'waiting for shuffle data' : 'off the CPU';
  const titles = {
    'link-full': `The network link is full on ${formatList(hosts)} while tasks wait`,
    'other-traffic': `Other traffic fills the link on ${formatList(hosts)} while tasks wait`,
    'flat-top': `The network looks capped at ${formatRate(rate)} on ${formatList(hosts)} while tasks wait`,
  };
  return {
    cause: worst.cause,
    title: titles[worst.cause],
    stageIds: stagesDuring(activity, steps),
    hosts,
    evidence: {
      summary:
        `For ${formatDuration(worst.steps.length * activity.stepMs)}, ${worst.link} on ${worst.worker.host} ${worst.inbound ? 'received' : 'sent'} ` +
        `${formatRate(rate)}, ${limit}. The tasks that depend on it spent ` +
        `${formatShare(waited === 'off the CPU' ? worst.waitShare : worst.fetchWaitShare)} of that time ${waited}.` +
        (worst.cause === 'other-traffic' ? " The job's own data accounts for little of the traffic." : ''),
      facts: [
        ...fact(worst.inbound ? 'Received' : 'Sent', rate, 'bytesPerSec'),
        ...fact('Link capacity', worst.capacityBytesPerSec, 'bytesPerSec'),
        ...fact('Task time in fetch wait', worst.fetchWaitShare, 'share'),
        ...fact('TCP segments resent', retransmitShare(spells), 'share'),
        ...fact('Time at the limit', steps.size * activity.stepMs, 'ms'),
      ],
      ...longestEpisode(activity, steps),
    },
    saving: price(activity, lostShares, known ? 0.5 : 0.25),
    fix: fixFor(activity.run, worst),
    mostSevere: known ? undefined : 'warning',
  };
}

export const networkSaturation: Rule = {
  name: 'network-saturation',
  check(activity, thresholds) {
    const found = activity.workers
      .flatMap((worker) => linkSpells(activity, worker, thresholds))
      .flatMap((spell) => judge(activity, spell, thresholds));
    // One link at its limit flattens the traffic at the far end too, where it is no second fault.
    const certain = allSteps(found.filter(({ cause }) => cause !== 'flat-top'));
    const distinct = found.filter(
      ({ cause, steps }) =>
        cause !== 'flat-top' || steps.filter((step) => certain.has(step)).length < steps.length / 2,
    );
    return Array.from(groupBy(distinct, ({ cause }) => cause).values(), (group) => toDraft(activity, group));
  },
};
