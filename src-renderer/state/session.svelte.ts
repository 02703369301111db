const TOKEN_KEY = 'stokehold.token';

/** Where the viewer is, and with what token. The address's fragment is `#/runs/3?finding=…`. */
export const session = $state({
  token: sessionStorage.getItem(TOKEN_KEY) ?? '',
  /** The hub has turned the token down. */
  refused: false,
  runId: undefined as number | undefined,
  findingId: undefined as string | undefined,
});

/** Anything else could not go into a header. */
export function looksLikeToken(text: string): boolean {
  return /^[\w-]+$/.test(text);
}

export function setToken(token: string): void {
  session.refused = !looksLikeToken(token);
  session.token = token;
  sessionStorage.setItem(TOKEN_KEY, token);
}

export function runLink(runId: number, findingId?: string): string {
  return `#/runs/${runId}${findingId === undefined ? '' : `?finding=${encodeURIComponent(findingId)}`}`;
}

function readAddress(): void {
  const [path = '', query = ''] = location.hash.slice(1).split('?');
  const parameters = Object.fromEntries(new URLSearchParams(query));
  const runId = /^\/runs\/(\d+)$/.exec(path)?.[1];
  session.runId = runId === undefined ? undefined : Number(runId);
  session.findingId = parameters.finding;
  if (parameters.token === undefined) return;
  setToken(parameters.token);
  // Out of the address bar, where it would be seen in a screenshot or copied with a link.
  history.replaceState(null, '', `#${path}`);
}

addEventListener('hashchange', readAddress);
readAddress();
