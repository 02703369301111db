import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { createServer } from 'node:tls';
import type { Certificate } from '../data-folder/certificate';
import type { Limits } from './limits';

const TLS_HANDSHAKE = 0x16;
const GREETING_MS = 10_000;

/** Has the server's one port take TLS as well as plain HTTP, told apart by the first byte. Access says who may use which.
 * Returns a function that ends every connection. */
export function guardConnections(server: Server, { cert, key }: Certificate, limits: Limits): () => void {
  const [speakHttp] = server.listeners('connection') as ((socket: Socket) => void)[];
  const serve = (socket: Socket): void => speakHttp?.call(server, socket);
  const secure = createServer({ cert, key, handshakeTimeout: GREETING_MS }, serve).on(
    'tlsClientError',
    (_error, socket) => socket.destroy(),
  );
  const open = new Set<Socket>();

  server.removeAllListeners('connection').on('connection', (socket) => {
    const end = (): void => void socket.destroy();
    socket.on('error', end);
    if (!limits.admitsConnection(socket)) {
      end();
      return;
    }
    const impatience = setTimeout(end, GREETING_MS).unref();
    open.add(socket);
    socket.once('close', () => open.delete(socket));
    socket.once('readable', () => {
      clearTimeout(impatience);
      const first = socket.read(1) as Buffer | null;
      if (!first) {
        end();
        return;
      }
      socket.unshift(first);
      if (first[0] === TLS_HANDSHAKE) secure.emit('connection', socket);
      else serve(socket);
    });
  });
  return () => {
    for (const socket of open) socket.destroy();
  };
}
