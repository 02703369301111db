import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { InputError, messageOf } from '../../model/base/errors';
import { pinOf } from '../../model/base/hub-address';
import { decodeText } from '../../sources/text-file';
import { writeAtomically } from '../../sources/versioned-file';

const VALID_MS = 20 * 365 * 86_400_000;

export interface Certificate {
  cert: string;
  key: string;
  pin: string;
}

export interface OwnCertificate {
  certFile: string;
  keyFile: string;
}

/** It is pinned, so its dates and names matter only to a browser. */
async function generate(): Promise<string> {
  const selfsigned = await import('selfsigned');
  const made = await selfsigned.generate([{ name: 'commonName', value: 'Stokehold hub' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 86_400_000),
    notAfterDate: new Date(Date.now() + VALID_MS),
    extensions: [
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      {
        name: 'subjectAltName',
        altNames: [
          { type: 2, value: 'localhost' },
          { type: 2, value: hostname().replace(/[^\w.-]/g, '-') },
          { type: 7, ip: '127.0.0.1' },
        ],
      },
    ],
  });
  return `${made.cert.trim()}\n${made.private.trim()}\n`;
}

function read({ certFile, keyFile }: OwnCertificate, remedy: string): Certificate {
  try {
    const [cert = '', key = ''] = [certFile, keyFile].map((path) =>
      decodeText(readFileSync(path))?.replace(/\r\n?/g, '\n'),
    );
    createSecureContext({ cert, key });
    return { cert, key, pin: pinOf(new X509Certificate(cert).fingerprint256) };
  } catch (error) {
    const files = certFile === keyFile ? certFile : `${certFile} and ${keyFile}`;
    throw new InputError(
      `The certificate and key in ${files} cannot be used: ${messageOf(error)}. ${remedy}`,
    );
  }
}

/** The user's own, or else one that is made at the first start and kept in the data folder. */
export async function loadCertificate(folder: string, own?: OwnCertificate): Promise<Certificate> {
  if (own) return read(own, 'Give a PEM certificate chain and its key, without a passphrase.');
  const path = resolve(folder, 'tls.pem');
  if (!existsSync(path)) writeAtomically(path, await generate());
  return read(
    { certFile: path, keyFile: path },
    'Delete the file to have a new one made, and deploy the agents again.',
  );
}
