import { InputError } from '../../model/base/errors';
import { formatList, formatMiB, formatShare } from '../../model/base/units';
import { sizeValue, sparkAtLeast } from '../../model/run/spark-settings';
import type { ExplainedConf } from './explained';
import { managerOf, versionOf, type Inputs } from './inputs';

/** All the memory that one executor takes, and the settings that ask for it. */

/** Spark keeps this much of every heap for itself. */
export const RESERVED_MIB = 300;
/** Spark refuses less than 450 MiB, and some collectors leave a ninth of -Xmx unusable. */
export const LEAST_HEAP_MIB = 512;
/** Above this, the JVM's pointers double in size. */
export const COMPRESSED_POINTERS_MIB = 31 * 1024;
const LEAST_OVERHEAD_MIB = 384;
const [JVM_OVERHEAD, PYTHON_OVERHEAD] = [0.1, 0.4];

export interface ContainerRules {
  overheadFactor: number;
  fixedOverheadMiB?: number;
  offHeapMiB: number;
  pythonMiB: number;
  /** The manager rounds a container up to a multiple of this. */
  stepMiB: number;
}

export interface Container {
  heapMiB: number;
  overheadMiB: number;
  offHeapMiB: number;
  pythonMiB: number;
  totalMiB: number;
}

export function isPython(inputs: Inputs): boolean {
  return Boolean(inputs.get('pythonMemory')) || inputs.or('python', false, 'a JVM job');
}

export function containerStepOf(inputs: Inputs): number {
  const isYarn = managerOf(inputs) === 'yarn';
  return Math.ceil(isYarn ? inputs.or('containerStep', 1024, 'yarn.scheduler.minimum-allocation-mb') : 1);
}

export function containerRules(inputs: Inputs): ContainerRules {
  const pythonMiB = Math.ceil(inputs.get('pythonMemory') ?? 0);
  const overheadMiB = inputs.get('overhead');
  return {
    overheadFactor: isPython(inputs) && pythonMiB === 0 ? PYTHON_OVERHEAD : JVM_OVERHEAD,
    fixedOverheadMiB: overheadMiB && Math.ceil(overheadMiB),
    offHeapMiB: Math.ceil(inputs.get('offHeap') ?? 0),
    pythonMiB,
    stepMiB: containerStepOf(inputs),
  };
}

export function driverRules(inputs: Inputs): ContainerRules {
  const overheadFactor = isPython(inputs) ? PYTHON_OVERHEAD : JVM_OVERHEAD;
  return { overheadFactor, offHeapMiB: 0, pythonMiB: 0, stepMiB: containerStepOf(inputs) };
}

export const roundedUp = (value: number, step: number): number => Math.ceil(value / step - 1e-9) * step;

export function containerOf(heapMiB: number, rules: ContainerRules): Container {
  const { overheadFactor, fixedOverheadMiB, offHeapMiB, pythonMiB, stepMiB } = rules;
  const overheadMiB =
    fixedOverheadMiB ?? Math.max(LEAST_OVERHEAD_MIB, roundedUp(overheadFactor * heapMiB, 1));
  const totalMiB = roundedUp(heapMiB + overheadMiB + offHeapMiB + pythonMiB, stepMiB);
  return { heapMiB, overheadMiB, offHeapMiB, pythonMiB, totalMiB };
}

/** Heaps come in sizes that are easy to read. */
export const heapStepMiB = (heapMiB: number): number => (heapMiB > 4096 ? 512 : 128);

/** The largest heap whose container fits, or 0 if none that Spark would start with does. */
export function largestHeapMiB(roomMiB: number, rules: ContainerRules): number {
  const { overheadFactor, fixedOverheadMiB, offHeapMiB, pythonMiB, stepMiB } = rules;
  const leftMiB = Math.floor(roomMiB / stepMiB) * stepMiB - offHeapMiB - pythonMiB;
  const exactMiB =
    fixedOverheadMiB === undefined
      ? Math.min(leftMiB - LEAST_OVERHEAD_MIB, leftMiB / (1 + overheadFactor))
      : leftMiB - fixedOverheadMiB;
  const heapMiB = Math.floor(exactMiB / heapStepMiB(exactMiB) + 1e-9) * heapStepMiB(exactMiB);
  return heapMiB >= LEAST_HEAP_MIB ? heapMiB : 0;
}

export function checkedHeapMiB(inputs: Inputs, heapMiB: number): number {
  if (heapMiB >= 450) return Math.ceil(heapMiB);
  throw new InputError(
    `Spark refuses a heap below 450 MiB, and this one is ${formatMiB(heapMiB)}. Give ${inputs.nameOf('executorMemory')} ${sizeValue(LEAST_HEAP_MIB)} or more.`,
  );
}

/** "8 GiB of heap and 820 MiB of overhead, rounded up". */
export function describeContainer(container: Container): string {
  const { heapMiB, overheadMiB, offHeapMiB, pythonMiB, totalMiB } = container;
  const parts = Object.entries({
    'of heap': heapMiB,
    'of overhead': overheadMiB,
    'off-heap': offHeapMiB,
    'for Python': pythonMiB,
  });
  const listed = formatList(parts.flatMap(([name, mib]) => (mib > 0 ? `${formatMiB(mib)} ${name}` : [])));
  return totalMiB > heapMiB + overheadMiB + offHeapMiB + pythonMiB ? `${listed}, rounded up by YARN` : listed;
}

export function overheadReason({ fixedOverheadMiB, overheadFactor }: ContainerRules): string {
  if (fixedOverheadMiB !== undefined) return 'As given, or as in the run.';
  const share = `${formatShare(overheadFactor)} of the heap, and at least ${LEAST_OVERHEAD_MIB} MiB`;
  return overheadFactor === PYTHON_OVERHEAD
    ? `${share}: Python workers live in it, and Spark allows them as much on Kubernetes.`
    : `${share}, as Spark's default is. It holds the JVM itself and network buffers.`;
}

/** Older versions leave off-heap memory out of the container that they ask for. */
function booksOffHeap(inputs: Inputs): boolean {
  return sparkAtLeast(versionOf(inputs), 3, managerOf(inputs) === 'kubernetes' ? 1 : 0);
}

/** A standalone master books no overhead, so there it has no setting. */
export function outsideHeapConf(inputs: Inputs, container: Container, rules: ContainerRules): ExplainedConf {
  const conf: ExplainedConf = {};
  if (managerOf(inputs) !== 'standalone') {
    const unbookedMiB = container.offHeapMiB > 0 && !booksOffHeap(inputs) ? container.offHeapMiB : 0;
    const more = unbookedMiB > 0 ? ' The off-heap size is added, as this version does not ask for it.' : '';
    conf['spark.executor.memoryOverhead'] = [
      sizeValue(container.overheadMiB + unbookedMiB),
      overheadReason(rules) + more,
    ];
  }
  if (container.offHeapMiB > 0) {
    conf['spark.memory.offHeap.enabled'] = ['true', 'Without this the size is ignored.'];
    conf['spark.memory.offHeap.size'] = [
      sizeValue(container.offHeapMiB),
      'As the job needs. The container has room for it.',
    ];
  }
  if (container.pythonMiB > 0)
    conf['spark.executor.pyspark.memory'] = [
      sizeValue(container.pythonMiB),
      "It comes on top of heap and overhead, and limits the address space of the executor's Python workers.",
    ];
  return conf;
}

export function pointerNote(heapMiB: number): string | false {
  return (
    heapMiB > COMPRESSED_POINTERS_MIB &&
    'Above 31 GiB of heap the JVM doubles the size of its pointers, so more, smaller executors hold more.'
  );
}
