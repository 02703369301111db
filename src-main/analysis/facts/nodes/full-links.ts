import { quantile, sum } from '../../../model/base/statistics';
import type { Thresholds } from '../../thresholds';
import { coresOf, offCpuShare, stagesDuring, withinCores, type Activity, type Worker } from '../activity';
import { at, stepsWhere, sustained, type Track } from '../grid';
import { onceFor } from '../once';
import { allSteps, lasting, meanOver, type Spell } from './spells';

interface LinkSpell extends Spell {
  link: string;
  inbound: boolean;
  rate: Track;
  /** NaN when the link's speed is unknown. */
  capacityBytesPerSec: number;
}

export interface Saturation extends LinkSpell {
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
  if (!(top >= 1e6 * thresholds['network-saturation.leastMBPerSec'])) return [];
  return sustained(
    activity,
    working.filter((step) => at(rate, step) >= top * thresholds['network-saturation.flatShare']),
    seconds,
    2 * seconds,
  );
}

function linkSpells(activity: Activity, worker: Worker, thresholds: Thresholds): LinkSpell[] {
  return [...(worker.node?.links ?? [])].flatMap(([link, samples]) => {
    const bitsPerSec = worker.node?.inventory.links.find(({ name }) => name === link)?.bitsPerSec;
    const capacityBytesPerSec = (bitsPerSec ?? NaN) / 8;
    return (['rxBytesPerSec', 'txBytesPerSec'] as const).flatMap((direction) => {
      const rate = worker.trackOf(samples, direction);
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
  return Math.max(0, offCpuShare(worker, step) - onDisk / able) * at(worker.running, step) || 0;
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
  const isOwn =
    shuffled + stored >=
    thresholds['network-saturation.ownShare'] * sum(steps.map((step) => at(spell.rate, step)));
  const idleShare = isOwn ? total(waiters, idleTasks) / running : 0;
  const limit = thresholds['network-saturation.waitShare'];
  const found = { ...spell, fetchWaitShare, waitShare: Math.max(fetchWaitShare, idleShare), waiters };

  if (Number.isNaN(spell.capacityBytesPerSec)) {
    const lossy =
      retransmitShare([spell]) >= thresholds['network-saturation.resentShare'] && idleShare >= limit;
    return isOwn && (fetchWaitShare >= limit || lossy) ? [{ ...found, cause: 'flat-top' }] : [];
  }
  if (!(found.waitShare >= limit)) return [];
  if (isOwn) return [{ ...found, cause: 'link-full' }];
  // Running tasks report their bytes late, so other traffic is blamed only once the stages have ended.
  const settled = stagesDuring(activity, steps).every(({ stage }) => stage.status !== 'running');
  return settled ? [{ ...found, cause: 'other-traffic' }] : [];
}

export function retransmitShare(spells: readonly Spell[]): number {
  const level = (name: 'retransmitsPerSec' | 'segmentsOutPerSec'): number =>
    meanOver(spells, ({ worker }, step) => at(worker.metric(name), step));
  return level('retransmitsPerSec') / level('segmentsOutPerSec');
}

/** Links that were at their limit while tasks waited on them. */
export const saturationsOf = onceFor((activity: Activity, thresholds: Thresholds): Saturation[] => {
  const found = activity.workers
    .flatMap((worker) => linkSpells(activity, worker, thresholds))
    .flatMap((spell) => judge(activity, spell, thresholds));
  // One link at its limit flattens the traffic at the far end too, where it is no second fault.
  const certain = allSteps(found.filter(({ cause }) => cause !== 'flat-top'));
  return found.filter(
    ({ cause, steps }) =>
      cause !== 'flat-top' || steps.filter((step) => certain.has(step)).length < steps.length / 2,
  );
});
