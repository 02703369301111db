import type { SourceView } from '../../../src-main/hub/sources/api-types';

export const KIND_NAMES: Record<SourceView['kind'], string> = {
  driver: 'Driver',
  history: 'History Server',
  master: 'Standalone master',
  yarn: 'YARN ResourceManager',
};

const AUTH_NAMES = { basic: 'password', bearer: 'bearer token', cookie: 'cookie' };

/** "History Server · password · private CA · through socks5h://localhost:1080". */
export function describeSource({ kind, auth, hasCa, proxy }: SourceView): string {
  return [KIND_NAMES[kind], auth && AUTH_NAMES[auth], hasCa && 'private CA', proxy && `through ${proxy}`]
    .filter(Boolean)
    .join(' · ');
}
