import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createListCursor } from './list-cursor';

/** A list that behaves as Spark's does, with `between` called before each request. */
function followedList(between = () => {}) {
  const list = {
    rows: [] as { id: number; open: boolean }[],
    seen: new Map<number, boolean>(),
    lost: [] as number[],
    rowsRead: 0,
  };
  const cursor = createListCursor({
    async fetch(offset, length) {
      between();
      const page = structuredClone(list.rows.slice(offset, offset + length));
      list.rowsRead += page.length;
      return page;
    },
    idOf: (row) => row.id,
    isOpen: (row) => row.open,
  });
  const advance = async () => {
    const evicted = await cursor.advance((rows) => rows.forEach(({ id, open }) => list.seen.set(id, open)));
    list.lost.push(...evicted.map(({ id }) => id));
  };
  return { list, advance };
}

test('whatever is added, finished and evicted, even between requests, every row still listed is up to date', async () => {
  const change = fc.record({
    add: fc.nat(400),
    finishEvery: fc.integer({ min: 1, max: 60 }),
    keepOpen: fc.boolean(),
    evict: fc.nat(300),
  });
  const history = fc.array(change, { maxLength: 14 });
  await fc.assert(
    fc.asyncProperty(history, fc.infiniteStream(fc.boolean()), async (changes, coin) => {
      const todo = [...changes];
      let nextId = 0;
      const apply = () => {
        const next = todo.shift();
        if (!next) return;
        for (let count = 0; count < next.add; count++) list.rows.push({ id: (nextId += 2), open: true });
        for (const row of list.rows)
          if ((row.id % next.finishEvery === 0) !== next.keepOpen) row.open = false;
        let evictions = next.evict;
        list.rows = list.rows.filter(({ open }) => open || evictions-- <= 0);
      };
      const { list, advance } = followedList(() => coin.next().value && apply());
      while (todo.length > 0) {
        apply();
        await advance();
      }
      await advance();
      expect(list.rows.map(({ id }) => ({ id, open: list.seen.get(id) }))).toEqual(list.rows);
      const listed = new Set(list.rows.map(({ id }) => id));
      const goneWhileOpen = [...list.seen].filter(([id, open]) => open && !listed.has(id)).map(([id]) => id);
      expect(list.lost.toSorted()).toEqual(goneWhileOpen.toSorted());
    }),
    { seed: 1, numRuns: 300 },
  );
}, 120_000);

test('a straggler at the head of a long list costs one row, and eviction a search', async () => {
  const { list, advance } = followedList();
  list.rows = Array.from({ length: 50_000 }, (_, id) => ({ id, open: id === 0 }));
  await advance();
  list.rowsRead = 0;
  await advance();
  expect(list.rowsRead).toBe(2);
  list.rows.splice(1, 5000);
  list.rows.push({ id: 50_000, open: false });
  await advance();
  expect(list.seen.size).toBe(50_001);
  expect(list.rowsRead).toBeLessThan(30);
});

test('a row that turns up out of order is found', async () => {
  const { list, advance } = followedList();
  list.rows = [0, 1, 3, 4, 5].map((id) => ({ id, open: false }));
  await advance();
  list.rows.splice(2, 0, { id: 2, open: false });
  await advance();
  expect(list.seen.has(2)).toBe(true);
});
