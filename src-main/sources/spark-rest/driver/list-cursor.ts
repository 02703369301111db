/**
 * Follows one of Spark's paged lists, in which ids ascend, rows change until they finish, new rows are
 * appended, and finished rows may be evicted. Spark has no "since" parameter, so the cursor remembers the
 * offsets of the unfinished rows and the last row, reads only around those, and checks ids to notice shifts.
 */

const PAGE_ROWS = 500;
/** Unfinished rows this close together share a request: a row costs far less than a round trip. */
const JOIN_WITHIN_ROWS = 20;
/** How far back to look when a row turns out to have been inserted rather than appended. */
const LOOK_BACK_ROWS = 50;

export interface ListSource<Row> {
  fetch(offset: number, length: number): Promise<Row[]>;
  idOf(row: Row): number;
  isOpen(row: Row): boolean;
}

export interface ListCursor<Row> {
  /** Gives `onRows` every new or unfinished row, and perhaps some neighbours. Returns rows evicted unfinished. */
  advance(onRows: (rows: Row[]) => void): Promise<Row[]>;
  hasOpenRows(): boolean;
}

interface Mark {
  id: number;
  offset: number;
}

interface Range {
  first: Mark;
  last: Mark;
}

function rangesAround(marks: Mark[]): Range[] {
  const ranges: Range[] = [];
  for (const mark of marks.sort((a, b) => a.id - b.id)) {
    const range = ranges.at(-1);
    if (range && mark.offset - range.last.offset <= JOIN_WITHIN_ROWS) range.last = mark;
    else ranges.push({ first: mark, last: mark });
  }
  return ranges;
}

export function createListCursor<Row>(source: ListSource<Row>): ListCursor<Row> {
  const open = new Map<number, Mark & { row: Row }>();
  let end: Mark = { id: -1, offset: 0 };

  async function idAt(offset: number): Promise<number> {
    const [row] = await source.fetch(offset, 1);
    return row === undefined ? Infinity : source.idOf(row);
  }

  /** The offset of the last row at or before a mark that eviction has moved. */
  async function relocate(mark: Mark): Promise<number> {
    let [low, high] = [0, mark.offset - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((await idAt(middle)) <= mark.id) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** A page that starts at or before the mark, so that nothing after the mark can have been skipped. */
  async function pageFrom(
    mark: Mark,
    length: number,
  ): Promise<{ offset: number; rows: Row[]; full: boolean }> {
    let { offset } = mark;
    let lookedBack = false;
    for (;;) {
      const rows = await source.fetch(offset, length);
      const firstId = rows[0] === undefined ? Infinity : source.idOf(rows[0]);
      if (offset > 0 && firstId > mark.id) {
        offset = await relocate({ id: mark.id, offset });
      } else if (offset > 0 && offset === mark.offset && firstId < mark.id && !lookedBack) {
        lookedBack = true;
        offset = Math.max(0, offset - LOOK_BACK_ROWS);
        length += LOOK_BACK_ROWS;
      } else {
        return { offset, rows, full: rows.length >= length };
      }
    }
  }

  async function readRange(
    { first, last }: Range,
    toEnd: boolean,
    take: (rows: Row[], offset: number) => void,
  ): Promise<void> {
    let length = toEnd ? PAGE_ROWS : Math.min(PAGE_ROWS, last.offset - first.offset + 1);
    for (let mark = first; ; length = PAGE_ROWS) {
      const { offset, rows, full } = await pageFrom(mark, length);
      take(rows, offset);
      const lastRow = rows.at(-1);
      if (lastRow === undefined || !full) return;
      mark = { id: source.idOf(lastRow), offset: offset + rows.length - 1 };
      if (!toEnd && mark.id >= last.id) return;
    }
  }

  return {
    async advance(onRows) {
      const unseen = new Map(open);
      const ranges = rangesAround([...open.values(), end]);
      for (const range of ranges) {
        await readRange(range, range === ranges.at(-1), (rows, pageOffset) => {
          for (const [index, row] of rows.entries()) {
            const mark = { id: source.idOf(row), offset: pageOffset + index };
            unseen.delete(mark.id);
            if (source.isOpen(row)) open.set(mark.id, { ...mark, row });
            else open.delete(mark.id);
            if (mark.id >= end.id) end = mark;
          }
          onRows(rows);
        });
      }
      for (const id of unseen.keys()) open.delete(id);
      return [...unseen.values()].map(({ row }) => row);
    },
    hasOpenRows: () => open.size > 0,
  };
}
