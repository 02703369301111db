import { groupBy } from '../../model/base/statistics';
import type { Inventory, NodeSample } from '../../model/nodes/node';
import { inventoryOf, queryFor, sampleBetween, scrapesIn } from './node-exporter';
import { QueryTooLarge, type Range, type RangeApi } from './range-api';
import type { Target } from './targets';

/** Targets times steps in one query, which makes an answer of a few megabytes. Prometheus allows 11,000 steps. */
const MOST_CELLS = 2400;
/** Each is named four times in the query's address, of which gateways take some 8 KB. */
const MOST_TARGETS = 20;
const LEAST_STEPS = 8;
/** One scrape may be missed. A longer wait is a gap, not a mean. */
const LONGEST_INTERVAL_STEPS = 2.5;
const OVERLAP_STEPS = 3;

export type OnSamples = (target: Target, inventory: Inventory, samples: NodeSample[]) => void;

async function readPart(
  api: RangeApi,
  targets: readonly Target[],
  range: Range,
  onSamples: OnSamples,
): Promise<void> {
  const { startMs, endMs, stepMs } = range;
  const instances = targets.map(({ instance }) => instance);
  // A sample needs the scrape before it.
  const found = await api.query(queryFor(api, instances), {
    ...range,
    startMs: startMs - OVERLAP_STEPS * stepMs,
  });
  const byInstance = groupBy(found, ({ labels }) => labels.instance);
  for (const target of targets) {
    const scrapes = scrapesIn(byInstance.get(target.instance) ?? []);
    const samples = scrapes.flatMap((scrape, place) => {
      const before = scrapes[place - 1];
      const isOwn = scrape.timeMs > startMs && scrape.timeMs <= endMs;
      return before && isOwn && scrape.timeMs - before.timeMs <= LONGEST_INTERVAL_STEPS * stepMs
        ? sampleBetween(before, scrape)
        : [];
    });
    const last = scrapes.at(-1);
    const inventory = last && inventoryOf(target, last);
    if (inventory && samples.length > 0) onSamples(target, inventory, samples);
  }
}

/** Hands on each target's samples of `range`, oldest first, in queries as small as the store wants them. */
export async function readNodes(
  api: RangeApi,
  targets: readonly Target[],
  range: Range,
  onSamples: OnSamples,
): Promise<void> {
  const { stepMs } = range;
  let most = {
    targets: MOST_TARGETS,
    steps: Math.floor(MOST_CELLS / Math.min(targets.length, MOST_TARGETS)),
  };
  for (let first = 0; first < targets.length; first += most.targets) {
    // Thanos and Mimir move steps to multiples of their length.
    for (let startMs = Math.floor(range.startMs / stepMs) * stepMs; startMs < range.endMs;) {
      const some = targets.slice(first, first + most.targets);
      const steps = Math.min(most.steps, Math.ceil((range.endMs - startMs) / stepMs));
      try {
        await readPart(api, some, { startMs, endMs: startMs + steps * stepMs, stepMs }, onSamples);
        startMs += steps * stepMs;
      } catch (error) {
        if (!(error instanceof QueryTooLarge) || (steps <= LEAST_STEPS && some.length === 1)) throw error;
        most =
          steps > LEAST_STEPS
            ? { ...most, steps: Math.ceil(steps / 2) }
            : { ...most, targets: Math.ceil(some.length / 2) };
      }
    }
  }
}
