import { highestBy, sum } from '../../../model/base/statistics';
import { counted, formatMiB, formatShare, MIB } from '../../../model/base/units';
import type { ConfProblem } from '../../../model/planning/conf-check';
import {
  executorHeapBytes,
  numberSetting,
  executorOverheadBytes,
  offHeapBytes,
  pythonBytes,
  fixedOverheadBytes,
  sizeSetting,
  sizeValue,
  usesDynamicAllocation,
  type SparkSettings,
} from '../../../model/run/spark-settings';
import {
  containerOf,
  containerStepOf,
  describeContainer,
  largestHeapMiB,
  type ContainerRules,
} from '../../sizing/container';
import { managerOf, type Inputs } from '../../sizing/inputs';
import { freeOn, howMany, limitsOf, namesNodes, nodesOf, type Size } from '../../sizing/room';

/** How the executors that a configuration asks for go into the nodes and limits that the user has named. */

/** More than this share of a node's cores left over is worth a warning. */
const STRANDED_SHARE = 0.3;

type Problem = Omit<ConfProblem, 'line'>;

const packing = (severity: Problem['severity'], key: string, problem: string, remedy: string): Problem => ({
  severity,
  cause: 'packing',
  key,
  problem,
  remedy,
});

/** By Spark's own rules for these settings, not by what the planner would choose. */
function rulesIn(settings: SparkSettings, inputs: Inputs): ContainerRules {
  const isPython = inputs.get('python') === true;
  const defaults: SparkSettings =
    isPython && managerOf(inputs) === 'kubernetes' ? { 'spark.kubernetes.memoryOverheadFactor': '0.4' } : {};
  const fixedBytes = fixedOverheadBytes(settings);
  return {
    overheadFactor: executorOverheadBytes({ ...defaults, ...settings }, 2 ** 50) / 2 ** 50,
    fixedOverheadMiB: fixedBytes && fixedBytes / MIB,
    offHeapMiB: offHeapBytes(settings) / MIB,
    pythonMiB: pythonBytes(settings) / MIB,
    stepMiB: containerStepOf(inputs),
  };
}

function askedCount(settings: SparkSettings, inputs: Inputs, cores: number): { key: string; count?: number } {
  if (usesDynamicAllocation(settings)) {
    const key = 'spark.dynamicAllocation.minExecutors';
    return { key, count: numberSetting(settings, key) };
  }
  if (managerOf(inputs) !== 'standalone')
    return { key: 'spark.executor.instances', count: numberSetting(settings, 'spark.executor.instances') };
  const most = numberSetting(settings, 'spark.cores.max');
  return { key: 'spark.cores.max', count: most && Math.floor(most / cores) };
}

function onNodes(settings: SparkSettings, inputs: Inputs, size: Size, rules: ContainerRules): Problem[] {
  const reserveCores = inputs.get('reserveCores') ?? 0;
  const nodes = nodesOf(inputs).map((group) => {
    const free = freeOn({ ...group, reserveCores });
    return { ...group, free, most: howMany(size, free) };
  });
  const [most, nodeCount] = [
    sum(nodes.map((one) => one.count * one.most)),
    sum(nodes.map(({ count }) => count)),
  ];
  if (most === 0)
    return tooLarge(
      settings,
      size,
      rules,
      highestBy(nodes, ({ free }) => (free.cores >= size.cores ? 2 ** 41 + free.mib : free.cores))?.free ??
        size,
      "the largest node has after the OS's reserve",
    );

  const { key, count } = askedCount(settings, inputs, size.cores);
  const say = (executors: number): string =>
    `${key}=${key === 'spark.cores.max' ? executors * size.cores : executors}`;
  const problems: Problem[] = [];
  if (count !== undefined && count > most)
    problems.push(
      packing(
        'warning',
        key,
        `It asks for ${counted(count, 'executor')} of ${counted(size.cores, 'core')} and ${formatMiB(size.mib)}, and the nodes hold ${most}. The rest never start.`,
        `Write ${say(most)}, or ask for smaller executors.`,
      ),
    );
  // One short of even is the usual way to leave room for the driver.
  else if (
    count !== undefined &&
    nodes.length === 1 &&
    count > nodeCount &&
    count % nodeCount > 0 &&
    !usesDynamicAllocation(settings) &&
    count !== most - 1
  ) {
    const each = Math.floor(count / nodeCount);
    problems.push(
      packing(
        'warning',
        key,
        `${counted(count, 'executor')} on ${counted(nodeCount, 'node')} put ${each + 1} on some and ${each} on others, so the fuller nodes will be the busier.`,
        `Write ${say(each * nodeCount)} or ${say((each + 1) * nodeCount)}.`,
      ),
    );
  }
  const fillsNodes =
    count === undefined
      ? managerOf(inputs) === 'standalone' || usesDynamicAllocation(settings)
      : count >= most - 1 || usesDynamicAllocation(settings);
  const worst = highestBy(nodes, (one) => 1 - (one.most * size.cores) / one.cores);
  const idleCores = worst ? worst.cores - worst.most * size.cores : 0;
  if (worst && fillsNodes && idleCores > STRANDED_SHARE * worst.cores) {
    const byCores = Math.floor(worst.free.cores / size.cores);
    const heapMiB = largestHeapMiB(worst.free.mib / byCores, rules);
    const lead = `A node of ${counted(worst.cores, 'core')} and ${formatMiB(worst.memoryMiB)} holds ${counted(worst.most, 'executor')}, which leaves ${formatShare(idleCores / worst.cores)} of its cores unused`;
    problems.push(
      byCores > worst.most
        ? packing(
            'warning',
            'spark.executor.memory',
            `${lead}: its memory is full.`,
            heapMiB > 0
              ? `With a heap of ${sizeValue(heapMiB)} it would hold ${byCores}. Or give each executor more cores.`
              : 'Give each executor more cores.',
          )
        : packing(
            'warning',
            'spark.executor.cores',
            `${lead}.`,
            `Take a number of cores that divides ${worst.free.cores} better; stokehold plan cluster chooses one.`,
          ),
    );
  }
  return problems;
}

function tooLarge(
  settings: SparkSettings,
  size: Size,
  rules: ContainerRules,
  space: Size,
  limit: string,
): Problem[] {
  if (size.cores > space.cores)
    return [
      packing(
        'critical',
        'spark.executor.cores',
        `An executor needs ${counted(size.cores, 'core')}, more than the ${space.cores} that ${limit}.`,
        `Ask for ${Math.max(1, space.cores)} or fewer.`,
      ),
    ];
  if (size.mib <= space.mib) return [];
  const heapMiB = largestHeapMiB(space.mib, rules);
  const parts = describeContainer(containerOf(executorHeapBytes(settings) / MIB, rules));
  return [
    packing(
      'critical',
      'spark.executor.memory',
      `An executor needs ${formatMiB(size.mib)} (${parts}), more than the ${formatMiB(space.mib)} that ${limit}.`,
      heapMiB > 0
        ? `A heap of up to ${sizeValue(heapMiB)} would fit.`
        : 'No heap would fit: ask for less outside it.',
    ),
  ];
}

function inThemselves(settings: SparkSettings, inputs: Inputs): Problem[] {
  if (inputs.originOf('manager') === undefined || managerOf(inputs) !== 'standalone') return [];
  const [most = 0, cores = 1] = ['spark.cores.max', 'spark.executor.cores'].map((key) =>
    numberSetting(settings, key),
  );
  const problems: Problem[] = [];
  if (most > 0 && most % cores > 0)
    problems.push(
      packing(
        most < cores ? 'critical' : 'warning',
        'spark.cores.max',
        `spark.cores.max=${most} is no multiple of an executor's ${cores} cores, so ${most % cores} can never be granted.`,
        `Write ${most - (most % cores) + cores}${most > cores ? ` or ${most - (most % cores)}` : ''}.`,
      ),
    );
  if ('spark.executor.instances' in settings && !usesDynamicAllocation(settings))
    problems.push({
      ...packing(
        'warning',
        'spark.executor.instances',
        'A standalone master ignores the number of executors, and hands out cores.',
        'Set spark.cores.max to the cores of all executors together.',
      ),
      cause: 'ignored',
    });
  return problems;
}

export function reviewPacking(settings: SparkSettings, inputs: Inputs): Problem[] {
  const own = inThemselves(settings, inputs);
  const { container, quota } = limitsOf(inputs);
  const unreadable = ['spark.executor.memory', 'spark.executor.memoryOverhead'].some(
    (key) => key in settings && sizeSetting(settings, key, 1) === undefined,
  );
  if (unreadable) return own;
  const rules = rulesIn(settings, inputs);
  // Without a number, a standalone executor takes all the cores of its worker.
  const takesAll = managerOf(inputs) === 'standalone' && !('spark.executor.cores' in settings);
  const size = {
    cores: Math.max(1, numberSetting(settings, 'spark.executor.cores') ?? 1),
    mib: containerOf(executorHeapBytes(settings) / MIB, rules).totalMiB,
  };
  const { key, count = 0 } = askedCount(settings, inputs, size.cores);
  const problems = [...own, ...tooLarge(settings, size, rules, container, 'the largest container has')];
  if (!takesAll && count > howMany(size, quota))
    problems.push(
      packing(
        'warning',
        key,
        `It asks for ${counted(count, 'executor')} of ${counted(size.cores, 'core')} and ${formatMiB(size.mib)}, and the queue's quota holds ${howMany(size, quota)}.`,
        'Ask for no more than that, and leave room for the driver.',
      ),
    );
  if (!namesNodes(inputs)) return problems;
  return [
    ...problems,
    ...onNodes(settings, inputs, size, rules).filter(({ severity }) => !takesAll || severity === 'critical'),
  ];
}
