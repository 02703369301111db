import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { waitFor, type Child } from './child';

/** A free port for each name, for servers that cannot be told to take any. */
export async function freePorts<Name extends string>(...names: Name[]): Promise<Record<Name, number>> {
  const servers = names.map((name) => ({ name, server: createServer().listen(0, '127.0.0.1') }));
  await Promise.all(servers.map(({ server }) => once(server, 'listening')));
  const ports = servers.map(({ name, server }) => [name, (server.address() as AddressInfo).port]);
  await Promise.all(servers.map(({ server }) => once(server.close(), 'close')));
  return Object.fromEntries(ports) as Record<Name, number>;
}

/** As `waitFor`, but fails at once, and with its last words, if the server ends. */
export function waitForServer<Answer>(
  what: string,
  child: Child,
  ask: () => Answer | Promise<Answer>,
): Promise<NonNullable<Answer>> {
  return waitFor(
    what,
    () => {
      if (child.process.exitCode === null) return ask();
      throw new Error(`${what} ended as it started:\n${child.errors().slice(-3000)}`);
    },
    120_000,
  );
}

export function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
