import * as http from 'node:http';
import * as https from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { MIB } from '../../model/units';

/** `fetch` will not do: it bars port 4045, which is the one that a machine's sixth driver takes. */

const MAX_BODY_MIB = 256;
const MAX_REDIRECTS = 5;

export interface Page {
  status: number;
  body: string;
  /** The Date header, which is in whole seconds. */
  date?: string;
}

export interface HttpClient {
  get(url: string): Promise<Page>;
  /** Ends what is under way, and refuses anything more. */
  close(): void;
}

async function readBody(response: http.IncomingMessage): Promise<string> {
  const gzipped = response.headers['content-encoding'] === 'gzip';
  const source: Readable = gzipped ? pipeline(response, createGunzip(), () => undefined) : response;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of source as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_BODY_MIB * MIB) throw new Error(`its answer is over ${MAX_BODY_MIB} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** `timeoutMs` bounds each request from start to finish. */
export function createHttpClient(timeoutMs: number): HttpClient {
  const agents = { http: new http.Agent({ keepAlive: true }), https: new https.Agent({ keepAlive: true }) };
  let closed = false;

  function request(url: URL): Promise<Page & { location?: string }> {
    return new Promise((resolve, reject) => {
      if (closed) throw new Error('the connection was closed');
      const [transport, agent] = url.protocol === 'https:' ? [https, agents.https] : [http, agents.http];
      const headers = { accept: 'application/json', 'accept-encoding': 'gzip' };
      const sent = transport.get(url, { agent, headers }, (response) => {
        readBody(response).then((body) => {
          const { location, date } = response.headers;
          resolve({ status: response.statusCode ?? 0, body, location, date });
        }, reject);
      });
      const timer = setTimeout(() => {
        reject(new Error(`it did not answer within ${timeoutMs / 1000} s`));
        sent.destroy();
      }, timeoutMs);
      sent.on('error', reject).on('close', () => {
        clearTimeout(timer);
      });
    });
  }

  return {
    async get(address) {
      let url = new URL(address);
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const { location, ...page } = await request(url);
        if (page.status < 300 || page.status > 399 || location === undefined) return page;
        url = new URL(location, url);
      }
      throw new Error(`it redirected more than ${MAX_REDIRECTS} times`);
    },
    close() {
      closed = true;
      agents.http.destroy();
      agents.https.destroy();
    },
  };
}
