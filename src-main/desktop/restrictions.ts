import type { Session, WebContents } from 'electron';

/** The dashboard moves between screens by its fragment alone, so it never needs to leave its page. */
export function restrictContents(contents: WebContents): void {
  const refuse = (event: { preventDefault(): void }): void => {
    event.preventDefault();
  };
  contents.on('will-navigate', refuse).on('will-redirect', refuse).on('will-attach-webview', refuse);
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
}

/** The window may talk to its hub, copy a fix and notify, and nothing else. */
export function restrictSession(session: Session, hubUrl: string): void {
  const hubHost = new URL(hubUrl).host;
  const isAllowed = (permission: string): boolean =>
    ['clipboard-sanitized-write', 'notifications'].includes(permission);
  session.setPermissionCheckHandler((_contents, permission) => isAllowed(permission));
  session.setPermissionRequestHandler((_contents, permission, answer) => {
    answer(isAllowed(permission));
  });
  session.setSpellCheckerLanguages([]);
  session.webRequest.onBeforeRequest(({ url }, answer) => {
    const { protocol, host } = new URL(url);
    answer({ cancel: host !== hubHost && !['devtools:', 'data:', 'blob:'].includes(protocol) });
  });
}
