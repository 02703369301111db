import { counted, formatDuration, formatList, formatShare } from '../../../model/base/units';
import { meanCpu, stagesDuring, type Activity } from '../../facts/activity';
import { at, longestEpisode } from '../../facts/grid';
import { findLikeNodes, type LikeNodes } from '../../facts/nodes/like-nodes';
import { lasting } from '../../facts/nodes/spells';
import type { Thresholds } from '../../thresholds';
import { byCause, fact, hostsOf, worstOf, type Draft, type Rule } from '../rule';
import { costlySteps, layoutFix, layoutFor, layoutRemedy, needsLargerOffer, SAME_FOR_ALL } from './relayout';

function findSpareCores(activity: Activity, nodes: LikeNodes, thresholds: Thresholds): Draft[] {
  const spareShare = thresholds['idle-cores.spareShare'];
  const short = nodes.placed.filter(({ cores }) => cores <= (1 - spareShare) * nodes.cores);
  const workers = short.map(({ worker }) => worker);
  const layout = layoutFor(activity, nodes, nodes.cores);
  const [first] = short;
  if (!first || !layout) return [];
  const isHeldBack = (step: number): boolean =>
    at(activity.queued, step) > 0 &&
    meanCpu(workers, [step]) <= 1 - spareShare &&
    short.every(({ worker, slots }) => at(worker.running, step) >= thresholds['slots.fullShare'] * slots);
  const steps = lasting(
    activity,
    costlySteps(activity, nodes, layout, thresholds).filter(isHeldBack),
    thresholds,
  );
  if (steps.length === 0) return [];

  const [hosts, cpu] = [hostsOf(short), meanCpu(workers, steps)];
  return [
    {
      cause: 'spare-cores',
      title: `Tasks queue for ${counted(first.slots, 'slot')} on ${formatList(hosts)} while ${nodes.cores - first.cores} of ${counted(nodes.cores, 'core')} stand unused`,
      stages: stagesDuring(activity, steps),
      hosts,
      evidence: {
        summary: `For ${formatDuration(steps.length * activity.stepMs)} every slot was busy and more tasks waited, yet CPU stood at ${formatShare(cpu)}.`,
        facts: [
          ...fact('CPU in use', cpu, 'share'),
          ...fact('Slots on a node', first.slots, 'count'),
          ...fact('Cores on a node', nodes.cores, 'count'),
        ],
        ...longestEpisode(activity, steps),
      },
      onlyEases: needsLargerOffer(activity, nodes, layout),
      remedy: layoutRemedy(activity, nodes, layout, thresholds),
      fix: layoutFix(
        activity,
        nodes,
        layout,
        `${SAME_FOR_ALL} On a shared cluster they may be meant for others.`,
      ),
    },
  ];
}

/** While a link or a disk is full, more tasks would only wait beside the others. */
const OTHER_LIMITS = ['executor-imbalance', 'network-saturation', 'disk-saturation'];

export const idleCores: Rule = {
  name: 'idle-cores',
  mends: 'cluster',
  needsAgent: true,
  check(activity, thresholds, earlier) {
    const limited = new Set(
      earlier.flatMap(({ rule, stages }) => (OTHER_LIMITS.includes(rule) ? stages : [])),
    );
    const drafts = findLikeNodes(activity)
      .flatMap((nodes) => findSpareCores(activity, nodes, thresholds))
      .filter(({ stages }) => !stages.every((stage) => limited.has(stage)));
    return byCause(drafts, (group) => worstOf(group, ({ hosts }) => hosts.length));
  },
};
