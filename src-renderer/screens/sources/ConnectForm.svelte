<script lang="ts">
  import { pageOf, type AddedSource, type NewSource } from '../../../src-main/hub/sources/api-types';
  import { messageOf } from '../../../src-main/model/base/errors';
  import { askHub } from '../../state/hub-client';
  import { startImport } from '../opening/opening.svelte';
  import ConnectOptions from './ConnectOptions.svelte';

  const {
    placeholder = 'Address of a driver, History Server, master or ResourceManager, or the path of an event log',
  }: { placeholder?: string } = $props();

  /** The hub says what to do about a path on a cluster's file system. */
  const PATH = /^\s*"?(?:[/~\\]|[a-z]:[/\\]|(?:file|hdfs|s3[an]?|gs|abfss?|wasbs?|dbfs):\/)/i;

  let url = $state('');
  let showOptions = $state(false);
  let options = $state<{ read: () => Promise<Omit<NewSource, 'url'>> }>();
  let address = $state<HTMLInputElement>();
  let busy = $state(false);
  let error = $state<string>();

  /** Offers a saved source's address again, for new credentials. */
  export function edit(savedUrl: string): void {
    [url, showOptions, error] = [savedUrl, true, undefined];
    address?.focus();
  }

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    [busy, error] = [true, undefined];
    try {
      const source: NewSource = { url, ...(await options?.read()) };
      location.hash = PATH.test(url)
        ? await startImport({ paths: [url] })
        : pageOf(await askHub<AddedSource>('/sources', 'POST', source));
    } catch (failure) {
      error = messageOf(failure);
      showOptions ||= /refused access|sign-in page|certificate/.test(error);
    }
    busy = false;
  }
</script>

<form {onsubmit} autocomplete="off">
  <div class="address">
    <input
      id="address"
      bind:this={address}
      bind:value={url}
      aria-label="Address"
      {placeholder}
      required
      spellcheck="false"
    />
    <button type="button" aria-expanded={showOptions} onclick={() => (showOptions = !showOptions)}>
      Options <span aria-hidden="true">{showOptions ? '▴' : '▾'}</span>
    </button>
    <button disabled={busy}>{busy ? 'Connecting…' : 'Connect'}</button>
  </div>
  <!-- Closing them empties them, so that nothing is sent that cannot be seen. -->
  {#if showOptions}<ConnectOptions bind:this={options} />{/if}
  {#if error}<p class="error" role="alert">{error}</p>{/if}
</form>

<style>
  form {
    display: grid;
    gap: 10px;
    padding: 10px 12px;
  }
  .address {
    display: flex;
    gap: 6px;
  }
  input {
    flex: 1;
    min-width: 0;
  }
</style>
