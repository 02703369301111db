import { AGENT_PATH } from '../../agents/protocol';
import { isLoopback } from '../model/host-names';
import { messageOf } from '../model/errors';
import { createAccess, type Access } from './access';
import { loadCertificate } from './certificate';
import { guardConnections } from './connections';
import { writeHubFile } from './hub-file';
import { createLimits, type Limits } from './limits';
import type { Listening } from './listen';
import type { HubSettings } from './settings';
import type { Tokens } from './tokens';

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
  { dataDir, host, allowedHosts, requiresTls, ownCertificate, mostAgents }: HubSettings,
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
