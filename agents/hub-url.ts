import { InputError } from '../src-main/model/errors';
import { AGENT_PATH } from './protocol';

/** Takes the agent URL that the hub prints, the dashboard's address, or a bare `host:port`. */
export function parseHubUrl(text: string): URL {
  const withScheme = (text.includes('://') ? text : `ws://${text}`).trim().replace(/^http/i, 'ws');
  let url: URL | undefined;
  try {
    url = new URL(withScheme);
  } catch {
    // Reported below, with URLs of the wrong scheme.
  }
  if (url?.protocol !== 'ws:' && url?.protocol !== 'wss:') {
    throw new InputError(
      `--hub ${text}: this is not a hub's address. It looks like ws://hub.example:7340${AGENT_PATH}.`,
    );
  }
  if (url.username || url.password) {
    throw new InputError(
      '--hub: the address holds credentials. Put the token in STOKEHOLD_TOKEN or a file instead.',
    );
  }
  url.hash = '';
  if (url.pathname === '/') url.pathname = AGENT_PATH;
  return url;
}
