<script lang="ts">
  import { messageOf } from '../../../src-main/model/base/errors';
  import { recordingFileName, type RunHeader } from '../../../src-main/model/run/run';
  import { download } from '../../state/hub-client';

  const {
    runId,
    header,
    onerror,
  }: { runId: number; header: RunHeader; onerror: (message?: string) => void } = $props();

  let busy = $state(false);

  async function onclick(): Promise<void> {
    busy = true;
    onerror(undefined);
    try {
      await download(`/runs/${runId}/recording`, recordingFileName(header.app));
    } catch (failure) {
      onerror(`The recording was not saved. ${messageOf(failure)}`);
    }
    busy = false;
  }
</script>

<button
  class="small"
  {onclick}
  disabled={busy || header.state === 'loading'}
  title="One file with this run and its nodes' data, which anyone with Stokehold can open"
>
  {busy ? 'Exporting…' : 'Export recording'}
</button>

<style>
  button {
    flex: none;
  }
</style>
