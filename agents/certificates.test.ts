import { X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { certificatesIn } from './certificates';

const [pem, other] = rootCertificates.slice(0, 2).map((text) => new X509Certificate(text).toString());
const KEY = '-----BEGIN PRIVATE KEY-----\naHVudGVyMg==\n-----END PRIVATE KEY-----\n';

test.each([
  ['DER', new X509Certificate(pem).raw, pem],
  ['UTF-16 with CRLF', Buffer.from(`\ufeff${pem.replaceAll('\n', '\r\n')}`, 'utf16le'), pem],
  ['one line', Buffer.from(pem.replaceAll('\n', ' ')), pem],
  [
    'a bundle with comments and a key',
    Buffer.from(`# Société\n${pem}${KEY}Bag Attributes\n${other}`, 'latin1'),
    pem + other,
  ],
])('reads %s', (_form, bytes, expected) => expect(certificatesIn(bytes, 'ca')).toBe(expected));

test.each([
  [KEY, 'holds no PEM or DER certificate'],
  ['0 certificates', 'holds no PEM or DER certificate'],
  [pem + other.slice(0, 200), 'cut short'],
  [pem.replace(/\n.*\n/, '\n'), 'damaged'],
])('refuses case %#', (text, cause) => expect(() => certificatesIn(Buffer.from(text), 'ca')).toThrow(cause));
