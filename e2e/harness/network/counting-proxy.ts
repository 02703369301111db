import { once } from 'node:events';
import { createServer, get } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Traffic {
  passes: number;
  requests: number;
  bytes: number;
}

export interface CountingProxy {
  url: string;
  /** What has passed since the last call. Bytes are as Spark wrote them, uncompressed. */
  take(): Traffic;
  close(): void;
}

/** Stands between a hub and a driver, to see what polling costs. */
export async function startCountingProxy(target: string): Promise<CountingProxy> {
  const nothing = (): Traffic => ({ passes: 0, requests: 0, bytes: 0 });
  let traffic = nothing();
  const server = createServer((request, response) => {
    traffic.requests++;
    if (request.url?.endsWith('/executors')) traffic.passes++;
    get(target + (request.url ?? ''), (answer) => {
      response.writeHead(answer.statusCode ?? 502, answer.headers);
      answer.on('data', (chunk: Buffer) => (traffic.bytes += chunk.length)).pipe(response);
    }).on('error', () => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    take() {
      const taken = traffic;
      traffic = nothing();
      return taken;
    },
    close() {
      server.close().closeAllConnections();
    },
  };
}
