import type { Command } from 'commander';
import { readCertificates } from '../../../agents/certificates';
import { log } from '../../hub/process/launch';
import { InputError } from '../../model/base/errors';
import {
  checkedConnection,
  checkedProxy,
  masterUrls,
  type Auth,
  type Connection,
} from '../../sources/spark-rest/http/connection';
import { cookieHeaderOf, readSecretFile } from './secret-files';

/** No flag takes a secret itself, which would show in process lists and shell history. */

export interface ConnectionFlags {
  user?: string;
  passwordFile?: string;
  bearerTokenFile?: string;
  cookieFile?: string;
  caFile?: string;
  proxy?: string;
  proxyPasswordFile?: string;
}

const SECRETS = {
  passwordFile: { flag: '--password-file', variable: 'STOKEHOLD_SOURCE_PASSWORD' },
  bearerTokenFile: { flag: '--bearer-token-file', variable: 'STOKEHOLD_SOURCE_TOKEN' },
  cookieFile: { flag: '--cookie-file', variable: 'STOKEHOLD_SOURCE_COOKIE' },
  proxyPasswordFile: { flag: '--proxy-password-file', variable: 'STOKEHOLD_PROXY_PASSWORD' },
} as const;
type Secret = keyof typeof SECRETS;

export function withConnectionOptions(command: Command): Command {
  const file = (secret: Secret, what: string): [string, string] => [
    `${SECRETS[secret].flag} <file>`,
    `a file with ${what} (or set ${SECRETS[secret].variable})`,
  ];
  return command
    .option('--user <name>', 'sign in to the source as this user')
    .option(...file('passwordFile', "that user's password"))
    .option(...file('bearerTokenFile', "the source's bearer token"))
    .option(...file('cookieFile', "the source's session cookie"))
    .option('--ca-file <file>', 'also trust this certificate authority, as PEM or DER')
    .option('--proxy <url>', 'reach the source through an http, https, socks5 or socks5h proxy')
    .option(...file('proxyPasswordFile', 'the password of the user named in --proxy'));
}

function secretOf(secret: Secret, flags: ConnectionFlags, env: NodeJS.ProcessEnv): string | undefined {
  const { flag, variable } = SECRETS[secret];
  const path = flags[secret];
  return path === undefined
    ? env[variable] || undefined
    : readSecretFile(flag, path, secret === 'cookieFile');
}

const waysToGive = (secret: Secret): string =>
  `Set ${SECRETS[secret].variable} or pass ${SECRETS[secret].flag}.`;

function authOf(flags: ConnectionFlags, env: NodeJS.ProcessEnv, address: Connection): Auth | undefined {
  const inAddress = address.auth?.kind === 'basic' ? address.auth : undefined;
  const user = flags.user ?? inAddress?.user;
  const chosen = [user, flags.bearerTokenFile, flags.cookieFile].filter((one) => one !== undefined);
  if (chosen.length > 1 || (inAddress && flags.user !== undefined))
    throw new InputError('Give one way to sign in: a user name, --bearer-token-file or --cookie-file.');
  if (user?.includes(':')) throw new InputError(`--user takes the name alone. ${waysToGive('passwordFile')}`);
  if (user !== undefined) {
    if (inAddress?.password)
      log(`A password in an address shows in process lists. ${waysToGive('passwordFile')}`);
    const password = inAddress?.password || secretOf('passwordFile', flags, env);
    if (password === undefined)
      throw new InputError(`The user has no password. ${waysToGive('passwordFile')}`);
    return { kind: 'basic', user, password };
  }
  // A flag says what is meant, so it outranks whatever else the environment holds.
  const fallback = chosen.length > 0 ? {} : env;
  const token = secretOf('bearerTokenFile', flags, fallback);
  const cookie = secretOf('cookieFile', flags, fallback);
  if (token !== undefined && cookie !== undefined)
    throw new InputError('STOKEHOLD_SOURCE_TOKEN and STOKEHOLD_SOURCE_COOKIE are both set. Unset one.');
  if (flags.passwordFile !== undefined || (!token && !cookie && env.STOKEHOLD_SOURCE_PASSWORD))
    throw new InputError('A password was given without a user name. Add --user NAME.');
  if (token !== undefined) return { kind: 'bearer', token };
  const url = masterUrls(address.url)[0] ?? new URL(address.url);
  return cookie === undefined ? undefined : { kind: 'cookie', cookie: cookieHeaderOf(cookie, url) };
}

function proxyOf(flags: ConnectionFlags, env: NodeJS.ProcessEnv): string | undefined {
  const proxy = flags.proxy === undefined ? undefined : checkedProxy(flags.proxy, '--proxy');
  if (proxy?.password)
    throw new InputError(
      `--proxy holds a password, which shows in process lists. ${waysToGive('proxyPasswordFile')}`,
    );
  if (proxy?.username) {
    const password = secretOf('proxyPasswordFile', flags, env);
    if (password === undefined)
      throw new InputError(`The user in --proxy has no password. ${waysToGive('proxyPasswordFile')}`);
    proxy.password = encodeURIComponent(password);
  } else if (flags.proxyPasswordFile !== undefined) {
    throw new InputError('--proxy-password-file needs a user name, as in --proxy http://NAME@HOST:3128.');
  }
  return proxy?.href;
}

/** The way to `source`, an address of any kind. */
export function connectionFrom(source: string, flags: ConnectionFlags, env = process.env): Connection {
  const address = checkedConnection({ url: source });
  return checkedConnection({
    url: address.url,
    auth: authOf(flags, env, address),
    ca: flags.caFile === undefined ? undefined : readCertificates(flags.caFile),
    proxy: proxyOf(flags, env),
  });
}

/** For a command whose source may be left out. */
export function optionalConnection(
  source: string | undefined,
  flags: ConnectionFlags,
): Connection | undefined {
  if (source !== undefined) return connectionFrom(source, flags);
  const { user, caFile, proxy } = flags;
  const given = [user, caFile, proxy, ...Object.keys(SECRETS).map((secret) => flags[secret as Secret])];
  if (given.every((value) => value === undefined)) return undefined;
  throw new InputError('Sign-in, CA and proxy options are for one source. Give its address too.');
}
