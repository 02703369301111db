import { z } from 'zod';
import type { SparkApi } from '../api';
import { pageError } from '../http/page-errors';
import { SparkError } from '../http/spark-error';
import { label, listed, rootsOfLink, type Cluster } from './cluster';
import type { ListedApplication } from './types';

const STATE_OF: Record<string, ListedApplication['state']> = {
  FINISHED: 'finished',
  FAILED: 'failed',
  KILLED: 'killed',
};

const applications = z.array(
  z
    .object({
      id: z.string(),
      name: label,
      user: label.optional(),
      state: z.string(),
      starttime: z.number(),
      duration: z.number(),
    })
    .transform((app): ListedApplication => ({
      appId: app.id,
      name: app.name,
      user: app.user,
      // One that waits for executors has a driver all the same.
      state: STATE_OF[app.state] ?? 'running',
      startMs: app.starttime,
      durationMs: app.duration,
    })),
);

const masterResponse = z.object({
  url: z.string().startsWith('spark://'),
  status: z.string(),
  activeapps: applications,
  completedapps: applications,
});

export function readMaster(api: SparkApi): Promise<z.infer<typeof masterResponse> | undefined> {
  return api.json('/json/', masterResponse);
}

export const master: Cluster = {
  async list(api, which) {
    const { status, activeapps, completedapps } = listed(api, await readMaster(api));
    if (status !== 'ALIVE') {
      throw new SparkError(
        'unavailable',
        `The master at ${api.root} is ${status === 'STANDBY' ? 'on standby. Add the one that leads as a source too' : 'recovering'}.`,
      );
    }
    return which === 'active' ? activeapps : [...activeapps, ...completedapps];
  },

  /** The master's JSON has no driver's address, but its page for the application links to it. */
  async driverRoots(api, appId) {
    const id = encodeURIComponent(appId);
    const page = await api.page(`/app/?appId=${id}`, 'text/html');
    if (page.status !== 200) throw pageError(api.connection, page);
    const link = /<a href="([^"]*)"[^>]*>\s*Application Detail UI/.exec(page.body)?.[1];
    if (!link) return [];
    // As a reverse proxy, the master links to itself, without knowing of any gateway in front of it.
    const proxied = link.includes(`/proxy/${id}`) ? [`${api.root}/proxy/${id}`] : [];
    return [...proxied, ...(/^https?:/.test(link) ? rootsOfLink(link, api.root) : [])];
  },
};
