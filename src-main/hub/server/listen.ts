import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { codeOf, InputError, messageOf } from '../../model/base/errors';
import { isLoopback } from '../../model/base/host-names';

export const DEFAULT_PORT = 7340;
/** The first is for a request's head to arrive, and the second for a connection on which nothing moves. */
const [HEAD_MS, IDLE_MS] = [10_000, 300_000];

export interface Listening {
  server: Server;
  /** `host:port` as this machine reaches the hub, and as others do. */
  localAuthority: string;
  publicAuthority: string;
}

export interface ListenOptions {
  host: string;
  port: number;
  /** Take any free port if that one is in use. */
  anyPortWillDo: boolean;
  /** The first is what other machines call this one. */
  allowedHosts: string[];
}

function listenError(error: unknown, { host, port }: ListenOptions): InputError {
  const code = codeOf(error);
  if (code === 'EADDRINUSE')
    return new InputError(
      `Port ${port} on ${host} is already in use. Stop what holds it, or choose another with --port.`,
    );
  if (code === 'EACCES')
    return new InputError(`This user may not listen on port ${port}. Choose one above 1023 with --port.`);
  return new InputError(
    `Cannot listen on ${host}: ${messageOf(error)}. Give --host an address of this machine, or 0.0.0.0 for all.`,
  );
}

export async function listen(options: ListenOptions, log: (message: string) => void): Promise<Listening> {
  const { host } = options;
  const server = createServer({ headersTimeout: HEAD_MS, connectionsCheckingInterval: HEAD_MS }).setTimeout(
    IDLE_MS,
  );
  try {
    await once(server.listen(options.port, host), 'listening');
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE' || !options.anyPortWillDo) throw listenError(error, options);
    log(`Port ${options.port} is already in use, so this hub takes a free one.`);
    return listen({ ...options, port: 0, anyPortWillDo: false }, log);
  }
  const { port } = server.address() as AddressInfo;
  const authority = (name: string): string => `${isIPv6(name) ? `[${name}]` : name}:${port}`;
  const everywhere = host === '0.0.0.0' || host === '::';
  return {
    server,
    localAuthority: authority(everywhere ? '127.0.0.1' : host),
    publicAuthority: authority(
      isLoopback(host) ? host : (options.allowedHosts[0] ?? (everywhere ? hostname() : host)),
    ),
  };
}
