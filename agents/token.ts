import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '../src-main/model/base/errors';

function readTokenFile(path: string): string {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16. A token is ASCII, so either byte order leaves it between zero bytes.
    return bytes
      .toString('latin1')
      .replace(/^(\xff\xfe|\xfe\xff|\xef\xbb\xbf)/, '')
      .replaceAll('\0', '');
  } catch (error) {
    throw new InputError(`--token-file ${path} cannot be read: ${messageOf(error)}`);
  }
}

/** There is no flag for the token itself, which would show in process lists. */
export function findToken(file: string | undefined, fromEnvironment: string | undefined): string {
  const token = (file === undefined ? fromEnvironment : readTokenFile(file))?.trim();
  const source = file ?? 'STOKEHOLD_TOKEN';
  const where = 'The hub keeps its agent token in the file agent-token in its data folder.';
  if (token === undefined)
    throw new InputError(`No token was given. Set STOKEHOLD_TOKEN or pass --token-file. ${where}`);
  if (!/^[\x21-\x7e]{1,512}$/.test(token))
    throw new InputError(`${source} must hold the token and nothing else. ${where}`);
  return token;
}
