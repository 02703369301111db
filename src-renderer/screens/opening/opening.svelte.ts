import { API_ROOT, type ApiError } from '../../../src-main/hub/server/api-types';
import { messageOf } from '../../../src-main/model/base/errors';
import { sum } from '../../../src-main/model/base/statistics';
import { desktop } from '../../state/desktop';
import { askHub } from '../../state/hub-client';
import { session } from '../../state/session.svelte';
import type { Choice, Picked } from './picked-files';

/** How far files have got on their way to the hub. From there on, the import's own screen takes over. */
export const opening = $state({
  upload: undefined as { name: string; doneBytes: number; totalBytes: number } | undefined,
  error: undefined as string | undefined,
});

let stopping: AbortController | undefined;

/** `fetch` does not report the progress of an upload. */
function send(
  uploadId: string,
  { file, name }: Picked,
  signal: AbortSignal,
  onSent: (bytes: number) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const abort = request.abort.bind(request);
    request.open('PUT', `${API_ROOT}/uploads/${uploadId}?name=${encodeURIComponent(name)}`);
    request.setRequestHeader('authorization', `Bearer ${session.token}`);
    request.responseType = 'json';
    request.upload.onprogress = ({ loaded }) => {
      onSent(loaded);
    };
    request.onloadend = () => {
      signal.removeEventListener('abort', abort);
      const refusal = request.response as ApiError | null;
      if (request.status === 200) resolve();
      else
        reject(
          new Error(
            refusal?.error ??
              `${name} could not be sent: the hub does not answer, or the file is still being written. Give its path to stokehold to follow it.`,
          ),
        );
    };
    signal.addEventListener('abort', abort);
    request.send(file);
  });
}

async function upload(files: Picked[], signal: AbortSignal): Promise<string> {
  if (files.length === 0) throw new Error('There are no files in what was chosen.');
  const uploadId = crypto.getRandomValues(new Uint32Array(4)).join('-');
  const totalBytes = sum(files.map(({ file }) => file.size));
  let sentBytes = 0;
  try {
    for (const picked of files) {
      signal.throwIfAborted();
      const show = (bytes: number): void => {
        opening.upload = { name: picked.name, doneBytes: sentBytes + bytes, totalBytes };
      };
      show(0);
      await send(uploadId, picked, signal, show);
      sentBytes += picked.file.size;
    }
    return uploadId;
  } catch (error) {
    askHub(`/uploads/${uploadId}`, 'DELETE').catch(() => undefined);
    throw error;
  }
}

export function importLink(importId: number): string {
  return `#/imports/${importId}`;
}

/** Resolves to the link to the import's screen. */
export async function startImport(request: object): Promise<string> {
  return importLink((await askHub<{ importId: number }>('/imports', 'POST', request)).importId);
}

export async function openChoice(pending: Choice | Promise<Choice>): Promise<void> {
  cancelOpening();
  const { signal } = (stopping = new AbortController());
  try {
    const choice = await pending;
    const body = 'paths' in choice ? choice : { uploadId: await upload(choice.files, signal) };
    location.hash = await startImport(body);
    if ('paths' in choice) desktop?.opened(choice.paths);
  } catch (error) {
    if (!signal.aborted) opening.error = messageOf(error);
  }
  if (!signal.aborted) opening.upload = undefined;
}

export function openSample(sample: string): void {
  startImport({ sample }).then(
    (link) => (location.hash = link),
    (error: unknown) => (opening.error = messageOf(error)),
  );
}

export function cancelOpening(): void {
  stopping?.abort();
  opening.upload = opening.error = undefined;
}
