import { readFileSync } from 'node:fs';
import { log } from '../../hub/process/launch';
import { codeOf, InputError } from '../../model/base/errors';
import { decodeText } from '../../sources/text-file';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
};

export function readSecretFile(flag: string, path: string, mayHaveLines: boolean): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    // The path is left out: it may be the secret itself, given by mistake.
    const code = codeOf(error) ?? 'an unknown fault';
    throw new InputError(
      `The file given to ${flag} cannot be read: ${REASONS[code] ?? code}. Check its path.`,
    );
  }
  const lines = decodeText(bytes)
    ?.replace(/\cZ$/, '')
    .split(/[\r\n]+/)
    .filter((line) => line.trim() !== '');
  if (!lines) throw new InputError(`${flag} ${path} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  if (lines.length === 0) throw new InputError(`${flag} ${path} is empty. Put the secret in it.`);
  if (lines.length > 1 && !mayHaveLines)
    throw new InputError(
      `${flag} ${path} has ${lines.length} lines. It must hold the secret and nothing else.`,
    );
  const text = lines.join('\n');
  if (flag.endsWith('password-file') && text !== text.trim())
    log(`${flag} ${path} begins or ends with a space, which is taken as part of the password.`);
  return text;
}

/** A hub's token, from --token-file or the environment. */
export function givenToken(file: string | undefined): string | undefined {
  const token = (
    file === undefined ? process.env.STOKEHOLD_TOKEN : readSecretFile('--token-file', file, false)
  )?.trim();
  if (!token) return undefined;
  if (/^[\w-]{1,512}$/.test(token)) return token;
  throw new InputError(`${file ?? 'STOKEHOLD_TOKEN'} must hold the token and nothing else.`);
}

/** From a Cookie header, a cookie on each line, or the cookies.txt that curl and browsers' extensions write. */
export function cookieHeaderOf(text: string, { hostname }: URL): string {
  const lines = text.split(/[\r\n]+/).map((line) => line.replace(/^#HttpOnly_/, '').trim());
  const rows = lines.filter((line) => line !== '' && !line.startsWith('#')).map((line) => line.split('\t'));
  if (rows.every((row) => row.length < 6))
    return rows.map((row) => row.join(' ').replace(/;$/, '')).join('; ');
  // Such a file may hold every site's cookies.
  const own = rows.filter(([domain = '', subdomains]) => {
    const host = domain.replace(/^\./, '').toLowerCase();
    return hostname === host || (subdomains === 'TRUE' && hostname.endsWith(`.${host}`));
  });
  if (own.length === 0)
    throw new InputError(
      `The cookie file has no cookie for ${hostname}. Sign in there, and export it again.`,
    );
  return own.map(([, , , , , name = '', value = '']) => `${name}=${value}`).join('; ');
}
