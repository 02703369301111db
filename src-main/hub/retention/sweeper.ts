import { rollUp } from '../../model/nodes/roll-up';
import type { RunRecord } from '../../store/run-store';
import type { Store } from '../../store/store';
import { createNodeJoin, sampledSpan } from '../observing/node-join';

const STRETCH_MS = 5 * 60_000;
const MOST_SAMPLES = 3000;
/** A run's clock offset may yet be corrected a little. */
const MARGIN_MS = 5000;

/** Samples before `rollUpMs` are rolled up, and those before `dropMs` dropped. */
export interface Cutoffs {
  rollUpMs: number;
  dropMs: number;
}

export interface Sweeper {
  /** Works for about `budgetMs`, and returns whether all is done. What any run uses stays as it is. */
  sweep(cutoffs: Cutoffs, budgetMs: number): boolean;
}

interface Span {
  fromMs: number;
  toMs: number;
}

export function createSweeper({ nodes, runs, retention }: Store): Sweeper {
  const joins = new Map<number, { stamp: string; hosts: string[] }>();
  let hostsLeft: string[] = [];

  function hostsOf({ id, header }: RunRecord, hostMap: Map<string, string>): string[] {
    const stamp = JSON.stringify([header, nodes.sightings(header.app.id).length, [...hostMap]]);
    const known = joins.get(id);
    if (known?.stamp === stamp) return known.hosts;
    // Where a run that is still being read will turn out to have been is not known.
    const used =
      header.state === 'loading' ? nodes.list() : createNodeJoin(nodes)(header, runs.executors(id)).values();
    const hosts = [...new Set(used)].map(({ inventory }) => inventory.host);
    joins.set(id, { stamp, hosts });
    return hosts;
  }

  /** By node, earliest first. */
  function spansInUse(beforeMs: number): Map<string, Span[]> {
    const spans = new Map<string, Span[]>();
    const hostMap = nodes.hostMap();
    for (const run of runs.list()) {
      const { fromMs, toMs } = sampledSpan(run.header);
      const span = {
        fromMs: fromMs - MARGIN_MS,
        toMs: run.header.state === 'loading' ? Infinity : toMs + MARGIN_MS,
      };
      if (span.fromMs > beforeMs) continue;
      for (const host of hostsOf(run, hostMap)) {
        const own = spans.get(host) ?? [];
        spans.set(host, own);
        own.push(span);
      }
    }
    for (const own of spans.values()) own.sort((a, b) => a.fromMs - b.fromMs);
    return spans;
  }

  /** Each of these two does one short transaction, and returns whether there was anything to do. */
  function dropSome(host: string, used: Span[], dropMs: number): boolean {
    let afterMs = 0;
    for (const { fromMs, toMs } of [
      ...used.filter((span) => span.fromMs < dropMs),
      { fromMs: dropMs, toMs: dropMs },
    ]) {
      if (fromMs > afterMs && retention.drop(host, afterMs, fromMs, MOST_SAMPLES) > 0) return true;
      afterMs = Math.max(afterMs, toMs);
    }
    return false;
  }

  function rollSomeUp(host: string, used: Span[], rollUpMs: number): boolean {
    const firstMs = retention.firstUnrolledMs(host) ?? Infinity;
    const toMs = Math.ceil(firstMs / STRETCH_MS) * STRETCH_MS;
    if (toMs > rollUpMs) return false;
    const overlapping = used.filter((span) => span.fromMs <= toMs && span.toMs >= firstMs);
    if (overlapping.some((span) => span.fromMs <= firstMs && span.toMs >= toMs))
      retention.markRolledUp(host, toMs);
    else {
      const samples = nodes.samples(host, { afterMs: firstMs - 1, toMs, limit: MOST_SAMPLES });
      const rolled = rollUp(samples, ({ timeMs }) =>
        overlapping.some((span) => span.fromMs <= timeMs && timeMs <= span.toMs),
      );
      retention.replace(host, firstMs - 1, rolled);
    }
    return true;
  }

  return {
    sweep({ rollUpMs, dropMs }, budgetMs) {
      const spans = spansInUse(rollUpMs);
      if (hostsLeft.length === 0) hostsLeft = nodes.list().map(({ inventory }) => inventory.host);
      const endMs = performance.now() + budgetMs;
      for (let host = hostsLeft.at(-1); host !== undefined; host = hostsLeft.at(-1)) {
        const used = spans.get(host) ?? [];
        while (dropSome(host, used, dropMs)) if (performance.now() > endMs) return false;
        while (rollSomeUp(host, used, rollUpMs)) if (performance.now() > endMs) return false;
        hostsLeft.pop();
      }
      return true;
    },
  };
}
