import { compressSync, uncompressSync } from 'lz4-napi';
import { reserveRows } from '../model/base/table';
import {
  executorNumber,
  hasEnded,
  LOCALITIES,
  rowFor,
  STATUSES,
  TASK_NUMBERS,
  type Status,
  type Task,
  type TaskTable,
} from '../model/run/task';

/**
 * Tasks are stored by the block, column by column, which is many times faster to write and to load than a row
 * each. Block n has a slot for each task id from n times this.
 */
export const BLOCK_TASKS = 512;

const TEXTS = ['executorId', 'host', 'status', 'locality', 'error'] as const;
const COLUMNS = [...TASK_NUMBERS, 'speculative', ...TEXTS] as const;
type Column = (typeof COLUMNS)[number];

export interface TaskBlock {
  /** An empty slot has no task id, and a text is its index in `texts`. */
  columns: Record<Column, Float64Array>;
  texts: string[];
}

/** `layout` names the columns in `numbers`, so that a later release can add some and still read this. */
export interface PackedBlock {
  layout: string;
  numbers: Buffer;
}

export function emptyBlock(): TaskBlock {
  // Columns exactly 4 KiB apart would all compete for the same lines of the processor's cache.
  const stride = BLOCK_TASKS + 8;
  const numbers = new Float64Array(COLUMNS.length * stride).fill(NaN);
  const columns = Object.fromEntries(
    COLUMNS.map((name, index) => [name, numbers.subarray(index * stride, index * stride + BLOCK_TASKS)]),
  );
  return { columns: columns as TaskBlock['columns'], texts: [] };
}

const COLUMN_BYTES = BLOCK_TASKS * Float64Array.BYTES_PER_ELEMENT;
const bytesOf = (column: Float64Array): Buffer => Buffer.from(column.buffer, column.byteOffset, COLUMN_BYTES);

interface Layout {
  columns: Column[];
  /** About half of the columns are the same for every task, and so need no room. Null is unknown. */
  constants: Partial<Record<Column, number | null>>;
  texts: string[];
}

export function pack(block: TaskBlock): PackedBlock {
  const slots = filledSlots(block);
  const layout: Layout = { columns: [], constants: {}, texts: block.texts };
  for (const name of COLUMNS) {
    const column = block.columns[name];
    const first = column[slots[0] ?? 0] ?? NaN;
    const isConstant =
      name !== 'taskId' && first !== Infinity && slots.every((slot) => Object.is(column[slot], first));
    if (isConstant) layout.constants[name] = first;
    else layout.columns.push(name);
  }
  const numbers = Buffer.concat(layout.columns.map((name) => bytesOf(block.columns[name])));
  return { layout: JSON.stringify(layout), numbers: compressSync(numbers) };
}

export function unpack({ layout, numbers }: PackedBlock): TaskBlock {
  const { columns, constants, texts } = JSON.parse(layout) as Layout;
  const block = { ...emptyBlock(), texts };
  const bytes = uncompressSync(numbers);
  for (const [index, name] of columns.entries())
    bytes.copy(bytesOf(block.columns[name]), 0, index * COLUMN_BYTES);
  for (const name of COLUMNS) if (name in constants) block.columns[name].fill(constants[name] ?? NaN);
  return block;
}

function textAt(block: TaskBlock, name: (typeof TEXTS)[number], slot: number): string | undefined {
  const index = block.columns[name][slot] ?? NaN;
  return Number.isNaN(index) ? undefined : block.texts[index];
}

export function statusAt(block: TaskBlock, slot: number): Status {
  return (textAt(block, 'status', slot) ?? 'unknown') as Status;
}

export function filledSlots({ columns }: TaskBlock): number[] {
  const slots = [];
  for (let slot = 0; slot < BLOCK_TASKS; slot++) if (!Number.isNaN(columns.taskId[slot])) slots.push(slot);
  return slots;
}

/** A task that has ended is never replaced by an account of it still running. */
export function putInBlock(block: TaskBlock, given: readonly Task[]): void {
  const indexOfText = new Map(block.texts.map((text, index) => [text, index]));
  const textNumber = (text: string): number => {
    let index = indexOfText.get(text);
    if (index === undefined) indexOfText.set(text, (index = block.texts.push(text) - 1));
    return index;
  };
  const columns = Object.values(block.columns);
  // Looking a column up by name for each field is slow, and tasks nearly always list theirs in one order.
  const known: { name: string; column?: Float64Array }[] = [];
  for (const task of given) {
    const slot = task.taskId % BLOCK_TASKS;
    const isFilled = !Number.isNaN(block.columns.taskId[slot]);
    if (isFilled && !hasEnded(task.status) && hasEnded(statusAt(block, slot))) continue;
    for (const column of columns) column[slot] = NaN;
    let index = 0;
    for (const name in task) {
      if (known[index]?.name !== name) known[index] = { name, column: block.columns[name as Column] };
      const column = known[index++]?.column;
      const value = task[name as keyof Task];
      if (column && value !== undefined)
        column[slot] = typeof value === 'string' ? textNumber(value) : Number(value);
    }
  }
}

export function taskAt(block: TaskBlock, slot: number): Task {
  const task: Record<string, unknown> = { speculative: block.columns.speculative[slot] === 1 };
  for (const name of TASK_NUMBERS) {
    const value = block.columns[name][slot];
    task[name] = Number.isNaN(value) ? undefined : value;
  }
  for (const name of TEXTS) task[name] = textAt(block, name, slot);
  return task as Task;
}

/** As `putTask` for each of the block's tasks, without making an object of any. */
export function copyToTable(block: TaskBlock, table: TaskTable): void {
  const slots = filledSlots(block);
  const rows = slots.map((slot) => rowFor(table, block.columns.taskId[slot] ?? NaN));
  reserveRows(table, table.length);
  const { columns } = table;
  for (const name of [...TASK_NUMBERS, 'speculative'] as const) {
    const [from, to] = [block.columns[name], columns[name]];
    for (let index = 0; index < slots.length; index++) {
      const row = rows[index] ?? 0;
      const value = from[slots[index] ?? 0] ?? NaN;
      // A new column is zeros that take no memory until written, and many columns stay so.
      if (value !== 0 || to[row] !== 0) to[row] = value;
    }
  }
  for (const [index, slot] of slots.entries()) {
    const row = rows[index] ?? 0;
    const locality = (LOCALITIES as readonly unknown[]).indexOf(textAt(block, 'locality', slot));
    columns.executor[row] = executorNumber(table, textAt(block, 'executorId', slot) ?? '');
    columns.status[row] = STATUSES.indexOf(statusAt(block, slot));
    columns.locality[row] = locality < 0 ? NaN : locality;
    const error = textAt(block, 'error', slot);
    if (error !== undefined) table.errors.set(row, error);
  }
}
