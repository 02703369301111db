import { z } from 'zod';
import { keptText } from '../../../model/run/redaction';
import type { SparkApi } from '../api';
import { parseUrl } from '../http/connection';
import { SparkError } from '../http/spark-error';
import { sparkUiRoot } from '../http/spark-url';
import type { ListedApplication } from './types';

/** What a standalone master and a ResourceManager have in common. */
export interface Cluster {
  /** `active` leaves out those that have ended. */
  list(api: SparkApi, which: 'active' | 'all'): Promise<ListedApplication[]>;
  /** Where a running application's UI may be, the likeliest first. */
  driverRoots(api: SparkApi, appId: string): Promise<string[]>;
}

export const label: z.ZodType<string> = z.string().transform(keptText.label);

/** An application chooses its own link, so it may be anything. */
export function rootsOfLink(link: string | undefined, base: string): string[] {
  const url = link ? parseUrl(link, `${base}/`) : undefined;
  return url && /^https?:$/.test(url.protocol) ? [sparkUiRoot(url.origin + url.pathname)] : [];
}

export function listed<List>(api: SparkApi, list: List | undefined): List {
  if (list !== undefined) return list;
  throw new SparkError('unavailable', `${api.root} does not find its list of applications (HTTP 404).`);
}
