import { placeOf, type Place } from './places';

const TOKEN_KEY = 'stokehold.token';

/** Where the viewer is, and with what token. */
class Session {
  token = $state(sessionStorage.getItem(TOKEN_KEY) ?? '');
  /** The hub has turned the token down. */
  refused = $state(false);
  place = $state.raw<Place>({ screen: 'cluster' });
}

export const session = new Session();

/** Anything else could not go into a header. */
export function looksLikeToken(text: string): boolean {
  return /^[\w-]+$/.test(text);
}

export function setToken(token: string): void {
  session.refused = !looksLikeToken(token);
  session.token = token;
  sessionStorage.setItem(TOKEN_KEY, token);
}

function readAddress(): void {
  const [path = '', text = ''] = location.hash.slice(1).split('?');
  const query = new URLSearchParams(text);
  session.place = placeOf(path, query);
  const token = query.get('token');
  if (token === null) return;
  setToken(token);
  // Out of the address bar, where it would be seen in a screenshot or copied with a link.
  history.replaceState(null, '', `#${path}`);
}

addEventListener('hashchange', readAddress);
readAddress();
