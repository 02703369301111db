import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '../src-main/model/base/errors';

const PEM_BLOCK = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----([^-]*)-----END/g;
const DER_SEQUENCE = 0x30;

/** The certificates among `bytes`, as PEM. Anything else, such as a private key, is left behind. */
export function certificatesIn(bytes: Buffer, name: string): string {
  // PEM is ASCII, so UTF-16 leaves it between zero bytes, and the encoding of comments does not matter.
  const text = bytes.toString('latin1').replaceAll('\0', '');
  const blocks = Array.from(text.matchAll(PEM_BLOCK), ([, base64 = '']) => Buffer.from(base64, 'base64'));
  if (blocks.length < text.split(/-----BEGIN [^-]*CERTIFICATE-----/).length - 1)
    throw new InputError(`${name} has a certificate that is cut short. Export it again.`);
  try {
    if (blocks.length > 0 || bytes[0] === DER_SEQUENCE)
      return (blocks.length > 0 ? blocks : [bytes])
        .map((der) => new X509Certificate(der).toString())
        .join('');
  } catch {
    if (blocks.length > 0) throw new InputError(`${name} has a damaged certificate. Export it again.`);
  }
  throw new InputError(
    `${name} holds no PEM or DER certificate. From a Java or PKCS #12 trust store, export one with keytool -exportcert -rfc.`,
  );
}

export function readCertificates(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`The CA file ${path} cannot be read: ${messageOf(error)}`);
  }
  return certificatesIn(bytes, `The CA file ${path}`);
}
