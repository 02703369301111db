import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { HubAddresses } from '../../../src-main/hub/hub';
import { API_ROOT } from '../../../src-main/hub/server/api-types';
import { start } from '../base/child';
import { scratchFolder } from '../base/folders';

/** Each takes a path after /api/v1. */
export interface HubReader {
  bytes(path: string): Promise<Buffer>;
  get<Answer>(path: string): Promise<Answer>;
}

const RELAY = `
  const { connect, createServer } = require('node:net');
  const { pipeline } = require('node:stream');
  const [path, host, port] = process.argv.slice(1);
  createServer((client) => pipeline(client, connect(port, host), client, () => {}))
    .listen(path, () => console.log('ready'));`;

/** Reads a hub in another network namespace, through a Unix socket: that is a file, and so is seen from both. */
export async function relayToHub({ url, token }: HubAddresses, prefix: string[]): Promise<HubReader> {
  const socketPath = join(scratchFolder(), 'hub.socket');
  const { hostname, port } = new URL(url);
  await start([...prefix, process.execPath, '--eval', RELAY, socketPath, hostname, port]).line(/^ready/);

  async function bytes(path: string): Promise<Buffer> {
    const request = get({
      socketPath,
      path: `${API_ROOT}${path}`,
      headers: { authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(30_000),
    });
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const body = await buffer(response);
    if (response.statusCode === 200) return body;
    throw new Error(`The hub answered ${String(response.statusCode)} to ${path}: ${body.toString()}`);
  }
  return { bytes, get: async <Answer>(path: string) => JSON.parse((await bytes(path)).toString()) as Answer };
}
