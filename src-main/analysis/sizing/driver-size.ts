import { InputError } from '../../model/base/errors';
import { highestBy } from '../../model/base/statistics';
import { formatMiB } from '../../model/base/units';
import { sizeValue } from '../../model/run/spark-settings';
import { containerOf, containerStepOf, driverRules, largestHeapMiB, roundedUp } from './container';
import type { ExplainedConf } from './explained';
import { managerOf, type Inputs } from './inputs';
import { areGuessed, freeOn, NOTHING, type Room, type Size } from './room';

const BASE_MIB = 1024;
/** A result is held as it arrives and again as objects, which are larger. */
const COLLECTED_COPIES = 4;
/** A broadcast table is collected, built and then cut into blocks. */
const BROADCAST_COPIES = 3;
/** With its default heap and overhead. It runs on a node even when the driver does not. */
const APPLICATION_MASTER_MIB = 512 + 384;

export interface DriverSize {
  /** What it takes of the nodes and the quota. */
  booked: Size;
  reason: string;
  conf: ExplainedConf;
}

/** What must run on the nodes while the driver is elsewhere. */
function clientModeSize(inputs: Inputs): Size {
  const isYarn = managerOf(inputs) === 'yarn';
  return isYarn ? { cores: 1, mib: roundedUp(APPLICATION_MASTER_MIB, containerStepOf(inputs)) } : NOTHING;
}

function checkFits(inputs: Inputs, room: Omit<Room, 'driver'>, booked: Size, isDriver: boolean): void {
  const nodeMiB = Math.max(
    0,
    ...room.nodes.map((nodes) => (freeOn(nodes).cores > 0 ? freeOn(nodes).mib : 0)),
  );
  const limits: [string, number][] = [
    ['the largest container has', room.container.mib],
    ["the queue's quota is", room.quota.mib],
    ["after the OS's reserve the largest node with a core free has", nodeMiB],
  ];
  const [name, mib] = highestBy(limits, (limit) => -limit[1]) ?? ['', 0];
  if (booked.mib <= mib) return;
  const fitsMiB = (largestHeapMiB(mib, driverRules(inputs)) - BASE_MIB) / COLLECTED_COPIES;
  const less =
    fitsMiB > 0
      ? `collect and broadcast no more than ${formatMiB(fitsMiB)} in all`
      : `raise that to ${formatMiB(booked.mib)}`;
  throw new InputError(
    `${isDriver ? 'The driver' : "YARN's application master"} needs ${formatMiB(booked.mib)}, but ${name} ${formatMiB(mib)}. ` +
      (isDriver
        ? `Run it elsewhere (${inputs.nameOf('deployMode')} client), or ${less}.`
        : `Raise that to ${formatMiB(booked.mib)}.`),
  );
}

export function sizeDriver(inputs: Inputs, room: Omit<Room, 'driver'>): DriverSize {
  const collectMiB = inputs.or('collect', 0, 'nothing large');
  const dataMiB = COLLECTED_COPIES * collectMiB + BROADCAST_COPIES * (inputs.get('broadcast') ?? 0);
  // The base has room for a little.
  const heapMiB = Math.max(BASE_MIB, roundedUp(BASE_MIB - 128 + dataMiB, 512));
  const container = containerOf(heapMiB, driverRules(inputs));
  const onNodes = inputs.or('deployMode', 'cluster', 'so that there is room for the driver') === 'cluster';
  // What a run's executors took of their nodes leaves the driver out already.
  const isApart = areGuessed(inputs);
  const booked = isApart ? NOTHING : onNodes ? { cores: 1, mib: container.totalMiB } : clientModeSize(inputs);
  checkFits(inputs, room, booked, onNodes);

  const conf: ExplainedConf = {
    'spark.driver.memory': [
      sizeValue(heapMiB),
      `About 1 GiB, with ${COLLECTED_COPIES} times what is collected and ${BROADCAST_COPIES} times what is broadcast, as it holds them in several forms.`,
    ],
  };
  if (onNodes && managerOf(inputs) !== 'standalone')
    conf['spark.driver.memoryOverhead'] = [
      sizeValue(container.overheadMiB),
      'By the same rule as for an executor.',
    ];
  if (1.5 * collectMiB > 1024)
    conf['spark.driver.maxResultSize'] = [
      sizeValue(roundedUp(1.5 * collectMiB, 512)),
      'Half as much again as is collected. The default of 1g would be too near, or fail the job.',
    ];
  const elsewhere =
    booked.mib > 0
      ? "It runs elsewhere, but YARN's application master takes this and a core."
      : 'It takes nothing from these nodes.';
  return {
    booked,
    reason: onNodes && !isApart ? 'Its heap and overhead, and a core, are kept free for it.' : elsewhere,
    conf,
  };
}
