import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { InputError, printable } from '../../model/base/errors';
import { withoutSecrets } from '../spark-rest/http/credentials';
import { createHttpClient, type Page } from '../spark-rest/http/http';
import { requestError } from '../spark-rest/http/request-errors';
import { RequestFailure } from '../spark-rest/http/transport';
import type { PrometheusSettings } from './settings';

const TIMEOUT_MS = 30_000;
const RETRY_AFTER_MS = [1000, 4000];
/** How Prometheus, Thanos, Mimir and VictoriaMetrics say that a query asks for too much at once. */
const TOO_LARGE =
  /too many (samples|points|series)|exceed|maximum (number|resolution)|not enough memory|timed out/i;

export interface Range {
  startMs: number;
  endMs: number;
  stepMs: number;
}

export interface RangeSeries {
  labels: Record<string, string>;
  /** By the time of each step, in epoch milliseconds. */
  values: Map<number, number>;
}

export class QueryTooLarge extends InputError {}

export interface RangeApi {
  /** Label matchers in braces: the user's, and then these. */
  select(...matchers: string[]): string;
  query(expression: string, range: Range): Promise<RangeSeries[]>;
  close(): void;
}

const isPoints = (values: unknown): boolean =>
  Array.isArray(values) && values.every((point) => Array.isArray(point) && typeof point[0] === 'number');
const answerSchema = z.discriminatedUnion('status', [
  z.object({ status: z.literal('error'), error: z.string() }),
  z.object({
    status: z.literal('success'),
    data: z.object({
      result: z.array(
        z.object({
          metric: z.record(z.string(), z.string()),
          values: z.custom<[number, string][]>(isPoints),
        }),
      ),
    }),
  }),
]);

/** Matches exactly these values, whatever they hold. */
export function oneOf(label: string, values: readonly string[]): string {
  return `${label}=~${JSON.stringify(values.map((value) => value.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&')).join('|'))}`;
}

export function openRangeApi({ connection, selector, tenant }: PrometheusSettings): RangeApi {
  const client = createHttpClient(
    connection,
    TIMEOUT_MS,
    tenant === undefined ? {} : { 'x-scope-orgid': tenant },
  );
  const closing = new AbortController();

  async function get(address: string): Promise<Page> {
    for (let attempt = 0; ; attempt++) {
      const page = await client.get(address).catch((error: unknown) => {
        throw error instanceof RequestFailure ? requestError(connection, error, false) : error;
      });
      const waitMs = RETRY_AFTER_MS[attempt];
      if (page.status !== 429 || waitMs === undefined) return page;
      await sleep(waitMs, undefined, { signal: closing.signal });
    }
  }

  function seriesIn({ status, body }: Page): RangeSeries[] {
    let answer: z.infer<typeof answerSchema> | undefined;
    try {
      answer = answerSchema.parse(JSON.parse(body));
    } catch {
      // Reported below, by its status.
    }
    if (answer?.status === 'success')
      return answer.data.result.map(({ metric, values }) => ({
        labels: metric,
        values: new Map(values.map(([seconds, value]) => [Math.round(seconds * 1000), Number(value)])),
      }));
    if (status === 401 || status === 403)
      throw new InputError(
        `${connection.url} refused access (HTTP ${status}). Check the credentials, and for Mimir the tenant.`,
      );
    if (!answer)
      throw new InputError(
        `${connection.url} answered HTTP ${status}, and not as Prometheus's query API does. Give the address under which /api/v1/query_range lies.`,
      );
    const message = `${connection.url} refused a query: ${printable(withoutSecrets(answer.error, connection)).slice(0, 300)}`;
    throw TOO_LARGE.test(answer.error) ? new QueryTooLarge(message) : new InputError(message);
  }

  return {
    select: (...matchers) => `{${[selector ?? [], ...matchers].flat().join()}}`,
    async query(query, { startMs, endMs, stepMs }) {
      const [start = '', end = '', step = ''] = [startMs, endMs, stepMs].map((ms) => String(ms / 1000));
      // A part of an answer would pass for a gap, and VictoriaMetrics would move the steps to suit its cache.
      const exact = { partial_response: 'false', deny_partial_response: '1', nocache: '1' };
      const parameters = new URLSearchParams({ query, start, end, step, ...exact });
      return seriesIn(await get(`${connection.url}/api/v1/query_range?${parameters.toString()}`));
    },
    close() {
      closing.abort();
      client.close();
    },
  };
}
