<script lang="ts">
  import { runCommand } from '../../state/commands.svelte';
  import { openChoice } from './opening.svelte';
  import { choiceOfInput } from './picked-files';

  function onchange({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    void openChoice(choiceOfInput([...(input.files ?? [])]));
    // Choosing the same file again must count as a change.
    input.value = '';
  }
</script>

<button
  title="An event log, a zip of logs or a recording. Files can also be dropped on the window."
  onclick={runCommand.bind(undefined, 'open-file')}
>
  Open event log…
</button>
<button
  title="A rolling log, Databricks pieces, or a folder of many applications"
  onclick={runCommand.bind(undefined, 'open-folder')}
>
  Open folder…
</button>
<input id="open-file" type="file" multiple hidden {onchange} />
<input id="open-folder" type="file" webkitdirectory hidden {onchange} />
