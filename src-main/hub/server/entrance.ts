import { AGENT_PATH } from '../../../agents/protocol';
import { messageOf } from '../../model/base/errors';
import { isLoopback } from '../../model/base/host-names';
import { loadCertificate, type OwnCertificate } from '../data-folder/certificate';
import { writeHubFile } from '../data-folder/hub-file';
import type { Tokens } from '../data-folder/tokens';
import { createAccess, type Access } from './access';
import { guardConnections } from './connections';
import { createLimits, type Limits } from './limits';
import type { Listening, ListenOptions } from './listen';

export interface EntranceOptions extends ListenOptions {
  dataDir: string;
  /** Other machines must use TLS. */
  requiresTls: boolean;
  ownCertificate?: OwnCertificate;
  mostAgents: number;
}

/** Who gets in, and the addresses to hand out for that. */
export interface Entrance {
  access: Access;
  limits: Limits;
  agentUrl: string;
  /** Absent if only this machine can reach the hub. */
  remoteUrl?: string;
  close(): void;
}

export async function openEntrance(
  { server, localAuthority, publicAuthority }: Listening,
  { dataDir, host, allowedHosts, requiresTls, ownCertificate, mostAgents }: EntranceOptions,
  tokens: Tokens,
  log: (message: string) => void,
): Promise<Entrance> {
  const certificate = await loadCertificate(dataDir, ownCertificate);
  const limits = createLimits(mostAgents);
  const endConnections = guardConnections(server, certificate, limits);
  const isPublic = !isLoopback(host);
  if (isPublic && !requiresTls)
    log(`Listening on ${host} without encryption: use this only on a network that you trust.`);
  const secure = (isPublic && requiresTls) || ownCertificate ? 's' : '';
  // The user's own certificate is checked against its authority, so that it can be renewed.
  const pin = secure && !ownCertificate ? `#pin=${certificate.pin}` : '';
  const agentUrl = `ws${secure}://${publicAuthority}${AGENT_PATH}${pin}`;

  let removeHubFile: (() => void) | undefined;
  try {
    removeHubFile = writeHubFile(dataDir, { agentUrl, localAuthority, pin: certificate.pin, isPublic });
  } catch (error) {
    // On a full disk the hub must start all the same, to show what it has.
    log(messageOf(error));
  }
  return {
    access: createAccess({ tokens, requiresTls, bindHost: host, allowedHosts }),
    limits,
    agentUrl,
    remoteUrl: isPublic ? `http${secure}://${publicAuthority}/${pin}` : undefined,
    close() {
      removeHubFile?.();
      endConnections();
    },
  };
}
