import { readCertificates } from '../../agents/certificates';
import { API_ROOT, type ApiError } from '../hub/server/api-types';
import type { HubSettings } from '../hub/settings';
import { pageOf, type AddedSource } from '../hub/sources/api-types';

/** What the app is asked to open once it runs: by a second launch, the system or its menu. */
export type Opening = Pick<HubSettings, 'source' | 'sourceCaFile' | 'logPaths'>;

async function post<Answer>(dashboardUrl: string, path: string, body: object): Promise<Answer> {
  const { origin, hash } = new URL(dashboardUrl);
  const token = new URLSearchParams(hash.split('?')[1]).get('token') ?? '';
  const response = await fetch(origin + API_ROOT + path, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(((await response.json()) as ApiError).error);
  return (await response.json()) as Answer;
}

/** Resolves to the page that shows it, if it names anything. */
export async function openIn(
  dashboardUrl: string,
  { source, sourceCaFile, logPaths }: Opening,
): Promise<string | undefined> {
  if (source) {
    const { url, auth, proxy } = source;
    const ca = sourceCaFile === undefined ? source.ca : readCertificates(sourceCaFile);
    return pageOf(await post<AddedSource>(dashboardUrl, '/sources', { url, auth, proxy, ca }));
  }
  if (!logPaths) return undefined;
  return `/imports/${(await post<{ importId: number }>(dashboardUrl, '/imports', { paths: logPaths })).importId}`;
}
