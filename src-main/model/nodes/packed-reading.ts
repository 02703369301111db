import { KERNEL_RATES, MOST_CORES, type CoreReading, type Reading } from './node';
import { ValueWriter, type PackedValue, type ValueReader } from './packed-values';

/** A reading as agents send it and the store keeps it: about a fifth of its JSON. */

export type Section = keyof Reading;
type Fields = Record<string, PackedValue>;

/** A section's tag is its place here. Sections and fields may be added at the end, and readers pass over those. */
const LAYOUT: readonly { section: Section; isList: boolean; fields: readonly string[] }[] = [
  { section: 'cpu', isList: false, fields: ['user', 'sys', 'iowait', 'irq', 'steal', 'throttled'] },
  { section: 'cores', isList: true, fields: [] },
  {
    section: 'memory',
    isList: false,
    fields: ['usedBytes', 'availableBytes', 'swapUsedBytes', 'swapTotalBytes'],
  },
  {
    section: 'links',
    isList: true,
    fields: ['name', 'rxBytesPerSec', 'txBytesPerSec', 'rxDropsPerSec', 'txDropsPerSec'],
  },
  { section: 'tcp', isList: false, fields: ['retransmitsPerSec', 'segmentsOutPerSec'] },
  {
    section: 'disks',
    isList: true,
    fields: [
      'name',
      'readBytesPerSec',
      'writeBytesPerSec',
      'readsPerSec',
      'writesPerSec',
      'latencyMs',
      'queueDepth',
    ],
  },
  { section: 'kernel', isList: false, fields: KERNEL_RATES },
  {
    section: 'processes',
    isList: true,
    fields: [
      'pid',
      'name',
      'role',
      'appId',
      'executorId',
      'cpuCores',
      'sysCores',
      'rssBytes',
      'ioCallsPerSec',
    ],
  },
];
const MOST_ROWS = 2048;
const writer = new ValueWriter();

/** Column by column. Ids count from their place, which mostly leaves nothing, and percentages from 1, with 0 for unknown. */
function writeCores(cores: readonly CoreReading[]): void {
  writer.varint(cores.length);
  if (cores.length === 0) return;
  writer.column(cores.map((core, place) => core[0] - place));
  for (let part = 1; part <= 5; part++) writer.column(cores.map((core) => Math.round(core[part] ?? -1) + 1));
}

function readCores(reader: ValueReader): CoreReading[] {
  const count = reader.count(MOST_CORES);
  if (count === 0) return [];
  const [ids, user, sys, iowait, irq, steal] = Array.from({ length: 6 }, () => reader.column(count));
  const percent = (column: number[] | undefined, place: number): number => (column?.[place] ?? 0) - 1;
  const known = (value: number): number | null => (value < 0 ? null : value);
  return (ids ?? []).map((id, place) => [
    id + place,
    percent(user, place),
    percent(sys, place),
    known(percent(iowait, place)),
    known(percent(irq, place)),
    known(percent(steal, place)),
  ]);
}

function writeRows(rows: readonly Fields[], fields: readonly string[]): void {
  const kept = rows.length > MOST_ROWS ? rows.slice(0, MOST_ROWS) : rows;
  writer.varint(kept.length);
  writer.varint(fields.length);
  for (const row of kept) for (const field of fields) writer.value(row[field]);
}

function readRows(reader: ValueReader, fields: readonly string[]): Fields[] {
  const count = reader.count(Math.min(MOST_ROWS, reader.left()));
  const width = reader.varint();
  const rows: Fields[] = [];
  while (rows.length < count) {
    const row: Fields = {};
    for (let place = 0; place < width; place++) {
      const value = reader.value();
      const field = fields[place];
      if (value !== undefined && field !== undefined) row[field] = value;
    }
    rows.push(row);
  }
  return rows;
}

export function packReading(reading: Reading): Uint8Array {
  LAYOUT.forEach(({ section, isList, fields }, tag) => {
    const value: unknown = reading[section];
    if (value === undefined) return;
    writer.varint(tag);
    writer.block(() => {
      if (section === 'cores') writeCores(value as CoreReading[]);
      else writeRows((isList ? value : [value]) as Fields[], fields);
    });
  });
  return writer.take();
}

/** The values are not checked: bytes from outside may hold a text where a number belongs. */
export function unpackReading(reader: ValueReader, without: readonly Section[] = []): Reading {
  const reading: Partial<Record<Section, unknown>> = {};
  while (reader.left() > 0) {
    const layout = LAYOUT[reader.varint()];
    const block = reader.block();
    if (!layout || without.includes(layout.section)) continue;
    if (layout.section in reading) throw new RangeError(`it holds ${layout.section} twice`);
    const rows = layout.section === 'cores' ? readCores(block) : readRows(block, layout.fields);
    reading[layout.section] = layout.isList ? rows : rows[0];
  }
  return reading as Reading;
}
