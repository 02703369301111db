import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { MIB } from '../../../model/base/units';
import { answer, application, serve, type Routes } from '../server.fixture';
import { downloadEventLogs, LogsRefusedError, type DownloadOptions } from './event-log-download';

const APP = '/api/v1/applications/a';
const [START, END] = ['PK\x03\x04', 'PK\x05\x06'.padEnd(22, '\0')];

async function download(logs: RequestListener, options: DownloadOptions = {}, routes: Routes = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'stokehold-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  Object.assign(routes, {
    [APP]: application('a', { attemptId: '2' }, { attemptId: '1' }),
    [`${APP}/2/logs`]: logs,
  });
  const { url } = await serve(routes);
  const file = join(folder, 'logs.zip');
  const outcome = await downloadEventLogs({ url }, { appId: 'a' }, file, options).catch((error) => error);
  return { outcome, size: existsSync(file) ? statSync(file).size : undefined };
}

test('has no limit of size', async () => {
  const parts = [START, ...Array(260).fill(Buffer.alloc(MIB)), END];
  let told = 0;
  const { outcome, size } = await download((_, response) => Readable.from(parts).pipe(response), {
    onBytes: (bytes) => (told = bytes),
  });
  expect([outcome.bytes, size, told]).toEqual(Array(3).fill(260 * MIB + 26));
});

test('may take longer than its timeout, while bytes keep coming', async () => {
  const trickle: RequestListener = async (_, response) => {
    for (const byte of START + END) await sleep(60, response.write(byte));
    response.end();
  };
  expect((await download(trickle, { idleTimeoutMs: 1000 })).size).toBe(26);
});

test.each<[string, boolean, RequestListener]>([
  ['nothing came for 300 ms', false, (_, response) => response.write(START)],
  ['nothing came for 300 ms', false, () => undefined],
  ['the connection was closed', false, (_, response) => response.write(START, () => response.destroy())],
  ['the zip has no end', false, answer(200, `${START} and some of a log`)],
  ['HTTP 403', true, answer(403)],
  ['HTTP 404', true, answer(404)],
  ['HTTP 503', true, answer(503)],
  ['not a zip', true, answer(200, '<html>Downloads are disabled')],
  ['not a zip', true, answer(200, END)],
  ['closed the connection', true, ({ socket }) => socket.destroy()],
])('fails with "%s" and leaves no file (refused: %s)', async (cause, refused, logs) => {
  const { outcome, size } = await download(logs, { idleTimeoutMs: 300 });
  expect([outcome.message, outcome instanceof LogsRefusedError, size]).toEqual([
    expect.stringContaining(cause),
    refused,
    undefined,
  ]);
});

test('an outage is not a refusal', async () => {
  const routes: Routes = {};
  const { outcome } = await download(
    (request, response) => (routes[APP] = answer(502))(request, response),
    {},
    routes,
  );
  expect([outcome.trouble, outcome instanceof LogsRefusedError]).toEqual(['unavailable', false]);
});

test('can be cancelled', async () => {
  const stop = new AbortController();
  const { outcome, size } = await download((_, response) => response.write(START), {
    signal: stop.signal,
    onBytes: () => stop.abort(),
  });
  expect([outcome, size]).toEqual([stop.signal.reason, undefined]);
});
