import { InputError } from '../base/errors';
import { formatMiB } from '../base/units';

/** What a plan can be told. The command's flags, the API's parameters and the Planner's fields all come from here. */

export interface NodeGroup {
  count: number;
  cores: number;
  memoryMiB: number;
}

const MANAGERS = ['standalone', 'yarn', 'kubernetes'] as const;
const DEPLOY_MODES = ['cluster', 'client'] as const;
const MOST_NODE_CORES = 4096;
const MOST_NODES = 100_000;
const MOST_GROUPS = 32;
const MOST_MIB = 2 ** 40;

interface Kind<Value> {
  /** For a flag's help. A switch takes no value. */
  shape: 'number' | 'size' | 'share' | 'name' | 'groups' | 'switch';
  choices?: readonly string[];
  /** Finishes "--flag needs …". */
  wants: string;
  read(text: string): Value | undefined;
  show(value: Value): string;
}

function count(least: number, most: number): Kind<number> {
  return {
    shape: 'number',
    wants: `a whole number from ${least} to ${most}`,
    read: (text) =>
      /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined,
    show: String,
  };
}

function decimal(least: number, most: number): Kind<number> {
  return {
    shape: most > 1 ? 'number' : 'share',
    wants: `a number from ${least} to ${most}`,
    read(text) {
      const [, digits, percent] = /^(\d+\.?\d*|\.\d+)\s*(%?)$/.exec(text) ?? [];
      const value = Number(digits) / (percent ? 100 : 1);
      return value >= least && value <= most ? value : undefined;
    },
    show: (value) => String(Number(value.toFixed(3))),
  };
}

export const SIZE_UNIT = /^(?:b|[kmgtp](?:i?b|i)?)$/i;

/** A size as people write it, in MiB. Every unit is a power of 1024, as in Spark. */
export function readSizeMiB(text: string): number | undefined {
  const [, digits, unit = ''] = /^(\d+\.?\d*|\.\d+)\s*([a-z]*)$/i.exec(text.trim()) ?? [];
  if (!SIZE_UNIT.test(unit)) return unit === '' && Number(digits) === 0 ? 0 : undefined;
  const mib = Number(digits) * 1024 ** ('bkmgtp'.indexOf(unit.charAt(0).toLowerCase()) - 2);
  return mib <= MOST_MIB ? mib : undefined;
}

function size(leastMiB: number): Kind<number> {
  return {
    shape: 'size',
    wants: `a size${leastMiB ? ` of at least ${formatMiB(leastMiB)}` : ''} with its unit, such as 512m, 1.5g or 16 GiB`,
    read(text) {
      const mib = readSizeMiB(text) ?? NaN;
      return mib >= leastMiB ? mib : undefined;
    },
    show: formatMiB,
  };
}

function choice<Name extends string>(choices: readonly Name[]): Kind<Name> {
  return {
    shape: 'name',
    choices,
    wants: `one of ${choices.join(', ')}`,
    read: (text) => choices.find((name) => name === text.toLowerCase().replace(/^k8s$/, 'kubernetes')),
    show: String,
  };
}

const SWITCH: Kind<boolean> = {
  shape: 'switch',
  choices: ['yes', 'no'],
  wants: 'yes or no',
  read: (text) => (/^(yes|true|no|false)$/i.test(text) ? /^[yt]/i.test(text) : undefined),
  show: (value) => (value ? 'yes' : 'no'),
};

const VERSION: Kind<string> = {
  shape: 'name',
  wants: 'a version from 2.4 to 4.x, such as 3.5',
  read: (text) =>
    /^(2\.4|[34](\.(\d+|x))?)([.-][\w.-]+)?$/.test(text) ? text.replace(/^(\d)(\.x)?$/, '$1.0') : undefined,
  show: String,
};

function readGroup(text: string): NodeGroup | undefined {
  const [nodes = '', cores = '', memory = '', ...more] = text.trim().split(/\s*[x×:]\s*/i);
  const group = {
    count: count(1, MOST_NODES).read(nodes) ?? NaN,
    cores: count(1, MOST_NODE_CORES).read(cores) ?? NaN,
    memoryMiB: size(1).read(memory) ?? NaN,
  };
  return more.length > 0 || Object.values(group).some(Number.isNaN) ? undefined : group;
}

const GROUPS: Kind<NodeGroup[]> = {
  shape: 'groups',
  wants: `up to ${MOST_GROUPS} of COUNTxCORESxMEMORY, joined by commas, such as 4x48x256g,2x16x64g`,
  read(text) {
    const groups = text.split(',').map(readGroup);
    return groups.length <= MOST_GROUPS && groups.every((group) => group !== undefined) ? groups : undefined;
  },
  show: (groups) => groups.map((one) => `${one.count}x${one.cores}x${formatMiB(one.memoryMiB)}`).join(', '),
};

const input = <Value>(
  kind: Kind<Value>,
  label: string,
  help: string,
): Kind<Value> & { label: string; help: string } => ({ ...kind, label, help });

export const PLAN_INPUTS = {
  nodes: input(count(1, MOST_NODES), 'Nodes', 'how many like nodes there are'),
  cores: input(count(1, MOST_NODE_CORES), 'Cores a node', 'the cores of each'),
  memory: input(size(1), 'Memory a node', 'the memory of each'),
  nodeGroups: input(GROUPS, 'Unlike nodes', 'nodes of several sizes, such as 4x48x256g,2x16x64g'),
  manager: input(choice(MANAGERS), 'Manager', 'standalone, yarn or kubernetes'),
  deployMode: input(choice(DEPLOY_MODES), 'Deploy mode', 'cluster, or client for a driver off these nodes'),
  sparkVersion: input(VERSION, 'Spark version', 'from 2.4 to 4.x'),
  dynamic: input(SWITCH, 'Dynamic allocation', 'executors come and go with the work'),
  aqe: input(SWITCH, 'Adaptive execution', 'adaptive query execution is on'),
  python: input(SWITCH, 'PySpark', 'the job runs Python workers'),
  reserveCores: input(count(0, MOST_NODE_CORES), 'Cores for the OS', 'kept free on each node'),
  reserveMemory: input(size(0), 'Memory for the OS', 'kept free on each node'),
  maxContainerCores: input(count(1, MOST_NODE_CORES), 'Container cores', 'the most that one may have'),
  maxContainerMemory: input(size(1), 'Container memory', 'the most that one may have'),
  containerStep: input(size(1), 'Container step', 'YARN rounds a container up to a multiple of this'),
  queueCores: input(count(1, 1e9), 'Queue cores', "the queue's or namespace's quota"),
  queueMemory: input(size(1), 'Queue memory', "the queue's or namespace's quota"),
  queueShare: input(decimal(0.01, 1), 'Share of the queue', 'the part of the quota that this job may take'),
  executors: input(count(1, 1e6), 'Executors', 'how many executors'),
  executorCores: input(count(1, MOST_NODE_CORES), 'Executor cores', 'the cores of each'),
  executorMemory: input(size(1), 'Executor heap', 'the heap of each'),
  taskCpus: input(count(1, MOST_NODE_CORES), 'Cores a task', 'spark.task.cpus'),
  taskMemory: input(size(1), 'Heap a task', 'the heap that each running task needs'),
  overhead: input(size(0), 'Overhead', "an executor's memory for the JVM itself and native buffers"),
  offHeap: input(size(0), 'Off-heap', "an executor's spark.memory.offHeap.size"),
  pythonMemory: input(size(0), 'Python memory', "the limit for all of an executor's Python workers"),
  collect: input(size(0), 'Collected', 'the largest result that is brought to the driver'),
  userData: input(size(0), 'User data a task', "a task's own objects, such as lookup tables and buffers"),
  broadcast: input(size(0), 'Broadcasts', 'broadcast data alive at once, at its size in memory'),
  cache: input(size(0), 'Cache', 'cached data over all executors, at its size in memory'),
  dataset: input(size(0), 'Dataset', 'the largest sort, join or aggregation, at its size in memory'),
  partitions: input(count(1, 2 ** 31 - 1), 'Partitions', 'into how many partitions that is divided'),
  input: input(size(0), 'Input', 'what that stage reads, at its size on disk'),
  expansion: input(decimal(0.1, 1000), 'Growth in memory', 'how many times larger data is than on disk'),
  memoryFraction: input(decimal(0.01, 1), 'Memory fraction', 'spark.memory.fraction'),
  storageFraction: input(decimal(0, 0.99), 'Storage fraction', 'spark.memory.storageFraction'),
  maxHeap: input(size(450), 'Usable heap', 'what the JVM can use of its heap, if that is less than all'),
};

export type InputName = keyof typeof PLAN_INPUTS;
export type PlanValues = { [Name in InputName]: NonNullable<ReturnType<(typeof PLAN_INPUTS)[Name]['read']>> };
export const INPUT_NAMES = Object.keys(PLAN_INPUTS) as InputName[];

/** The table again, typed so that a name picks its own kind of value. */
const KINDS: { [Name in InputName]: Kind<PlanValues[Name]> } = PLAN_INPUTS;

export function flagOf(name: InputName): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function showInput<Name extends InputName>(name: Name, value: PlanValues[Name]): string {
  return KINDS[name].show(value);
}

/** `nameOf` gives what the user knows an input by. */
export function readInputs(
  texts: Partial<Record<InputName, string>>,
  nameOf: (name: InputName) => string,
): Partial<PlanValues> {
  const entries = INPUT_NAMES.flatMap((name) => {
    const text = texts[name]?.trim();
    if (text === undefined) return [];
    const value = PLAN_INPUTS[name].read(text);
    if (value === undefined)
      throw new InputError(`${nameOf(name)} needs ${PLAN_INPUTS[name].wants}, not "${text}".`);
    return [[name, value] as const];
  });
  return Object.fromEntries(entries);
}

export const LIMIT_INPUTS = [
  'maxContainerCores',
  'maxContainerMemory',
  'containerStep',
  'queueCores',
  'queueMemory',
  'queueShare',
] as const;
