<script lang="ts">
  import type { NewSource } from '../../../src-main/hub/sources/api-types';

  type Auth = NonNullable<NewSource['auth']>;

  const MOST_CA_BYTES = 512 * 1024;

  const id = $props.id();
  let kind = $state<Auth['kind'] | 'none'>('none');
  let user = $state('');
  let secret = $state('');
  let caFiles = $state<FileList>();
  let proxy = $state('');
  let proxyUser = $state('');
  let proxyPassword = $state('');

  function auth(): Auth | undefined {
    if (kind === 'basic') return { kind, user: user.trim(), password: secret };
    if (kind === 'bearer') return { kind, token: secret };
    return kind === 'cookie' ? { kind, cookie: secret } : undefined;
  }

  function proxyUrl(): string | undefined {
    const given = proxy.trim();
    if (!given || !proxyUser) return given || undefined;
    const login = `${encodeURIComponent(proxyUser.trim())}:${encodeURIComponent(proxyPassword)}@`;
    return given.replace(/^(\w+:\/\/)?/, (scheme) => scheme + login);
  }

  /** As PEM, from DER or from text in any encoding. A private key in the same file stays on this machine. */
  async function certificates(file: File): Promise<string> {
    if (file.size > MOST_CA_BYTES) throw new Error(`${file.name} is too large to be a CA's certificate.`);
    const bytes = Array.from(new Uint8Array(await file.arrayBuffer()), (byte) =>
      String.fromCharCode(byte),
    ).join('');
    const text = bytes.replaceAll('\0', '');
    if (!text.includes('-----BEGIN'))
      return `-----BEGIN CERTIFICATE-----\n${btoa(bytes)}\n-----END CERTIFICATE-----\n`;
    const blocks = text.match(/-----BEGIN [A-Z\d ]*CERTIFICATE-----[^-]*(-----END [A-Z\d ]*-----)?/g);
    if (!blocks)
      throw new Error(`${file.name} holds no certificate. Choose the CA's .pem, .crt or .cer file.`);
    return blocks.join('\n');
  }

  export async function read(): Promise<Omit<NewSource, 'url'>> {
    const file = caFiles?.[0];
    return { auth: auth(), ca: file && (await certificates(file)), proxy: proxyUrl() };
  }
</script>

<div class="options">
  <label for="{id}-sign-in">Sign in</label>
  <div>
    <select id="{id}-sign-in" bind:value={kind} onchange={() => (secret = '')}>
      <option value="none">None, or as saved</option>
      <option value="basic">User and password</option>
      <option value="bearer">Bearer token</option>
      <option value="cookie">Session cookie</option>
    </select>
    {#if kind === 'basic'}
      <input bind:value={user} aria-label="User" placeholder="User" required spellcheck="false" />
    {/if}
    {#if kind !== 'none'}
      {@const name = { basic: 'Password', bearer: 'Token', cookie: 'Cookie' }[kind]}
      <input
        type="password"
        bind:value={secret}
        aria-label={name}
        placeholder={kind === 'cookie' ? 'name=value; other=value' : name}
        required={kind !== 'basic'}
        autocomplete="new-password"
      />
    {/if}
  </div>

  <label for="{id}-ca-file">Private CA</label>
  <div><input id="{id}-ca-file" type="file" bind:files={caFiles} /></div>

  <label for="{id}-proxy">Proxy</label>
  <div>
    <input
      id="{id}-proxy"
      bind:value={proxy}
      placeholder="http://proxy:3128 or socks5h://localhost:1080"
      spellcheck="false"
    />
    {#if proxy}
      <input
        class="short"
        bind:value={proxyUser}
        aria-label="Proxy user"
        placeholder="User, if any"
        spellcheck="false"
      />
      <input
        class="short"
        type="password"
        bind:value={proxyPassword}
        aria-label="Proxy password"
        placeholder="Password"
        autocomplete="new-password"
      />
    {/if}
  </div>

  <p class="muted">Credentials are kept in the hub's data folder, and sent to this address's origin alone.</p>
</div>

<style>
  .options {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    align-items: center;
    gap: 6px 12px;
  }
  .options div {
    display: flex;
    gap: 6px;
  }
  label {
    color: var(--muted);
  }
  input {
    flex: 1;
    min-width: 0;
  }
  .short {
    flex: 0 1 140px;
  }
  [type='file'] {
    padding: 0;
    border: 0;
    color: var(--muted);
  }
  ::file-selector-button {
    margin-right: 8px;
    padding: 3px 9px;
    font: inherit;
    color: var(--text);
    background: var(--panel);
    border: 1px solid var(--line);
    border-radius: 5px;
    cursor: pointer;
  }
  p {
    grid-column: 2;
  }
</style>
