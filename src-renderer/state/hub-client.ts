import { API_ROOT, type ApiError } from '../../src-main/hub/server/api-types';
import { saveBlob } from './saving.svelte';
import { session } from './session.svelte';

/** Rejects with the hub's own message. */
async function fetchFromHub(path: string, method = 'GET', body?: unknown): Promise<Response> {
  const { token } = session;
  const response = await fetch(API_ROOT + path, {
    method,
    headers: {
      authorization: `Bearer ${token}`,
      ...(body === undefined ? {} : { 'content-type': 'application/json' }),
    },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new Error('The hub does not answer.');
  });
  if (response.ok) return response;
  if (response.status === 401 && token === session.token) session.refused = true;
  throw new Error(((await response.json()) as ApiError).error);
}

export async function askHub<Answer>(path: string, method?: string, body?: unknown): Promise<Answer> {
  return (await (await fetchFromHub(path, method, body)).json()) as Answer;
}

/** Saves an answer as a file. A plain link could not carry the token. */
export async function download(path: string, fileName: string): Promise<void> {
  saveBlob(await (await fetchFromHub(path)).blob(), fileName);
}
