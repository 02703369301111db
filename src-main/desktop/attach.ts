import { randomUUID, X509Certificate } from 'node:crypto';
import { session } from 'electron';
import type { Attachment } from '../hub/process/launch';
import { InputError, messageOf } from '../model/base/errors';
import { parseHubAddress, pinOf } from '../model/base/hub-address';
import { createWindow, showDashboard } from './window';

const VERDICT = { trusted: 0, refused: -2 };

function causeOf(error: unknown): string {
  const code = /ERR_\w+/.exec(messageOf(error))?.[0] ?? messageOf(error);
  if (code.startsWith('ERR_CERT'))
    return 'its certificate is not trusted. Use the address that the hub prints, with its pin';
  if (code === 'ERR_SSL_PROTOCOL_ERROR') return 'it does not speak TLS';
  return `it does not answer (${code}). Check the address, and that the hub was started with --host`;
}

/** Opens a window on a hub elsewhere. Its page gets no preload script: this machine's paths mean nothing there. */
export async function attachTo({ address, token }: Attachment): Promise<void> {
  const { url, pin } = parseHubAddress(address, 'http');
  const own = session.fromPartition(`attached-${randomUUID()}`);
  const seen = { otherCertificate: false };
  if (pin !== undefined) {
    own.setCertificateVerifyProc(({ certificate }, answer) => {
      const isPinned = pinOf(new X509Certificate(certificate.data).fingerprint256) === pin;
      seen.otherCertificate ||= !isPinned;
      answer(isPinned ? VERDICT.trusted : VERDICT.refused);
    });
  }
  try {
    const window = createWindow(own);
    await showDashboard(window, `${url.origin}/${token ? `#?token=${encodeURIComponent(token)}` : ''}`);
    const retitle = (title: string): void => {
      window.setTitle(`${title} – ${url.host}`);
    };
    retitle(window.getTitle());
    window.on('page-title-updated', (event, title) => {
      event.preventDefault();
      retitle(title);
    });
  } catch (error) {
    const cause = seen.otherCertificate ? 'its certificate is not the pinned one' : causeOf(error);
    throw new InputError(`The hub at ${url.origin} cannot be opened: ${cause}.`);
  }
}
