import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export const SECURITY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};

export type Dashboard = Map<string, { type: string; text: string }>;

/** The built page, by URL path. It is read once, so no request ever names a file. */
export function loadDashboard(folder: string): Dashboard {
  const load = (file: string): { type: string; text: string } => ({
    type: CONTENT_TYPES[extname(file)] ?? 'text/plain',
    text: readFileSync(join(folder, file), 'utf8'),
  });
  const assets = readdirSync(join(folder, 'assets')).map(
    (name) => [`/assets/${name}`, load(`assets/${name}`)] as const,
  );
  return new Map([['/', load('index.html')], ...assets]);
}
