<script lang="ts">
  import { keysLabel } from '../../state/commands.svelte';
</script>

<p class="muted clipped">
  Drag to select · <kbd>Z</kbd> zooms to it · <kbd>Ctrl</kbd>+wheel zooms · <kbd>←</kbd> <kbd>→</kbd> pan ·
  <kbd>F</kbd>
  fits ·
  <kbd>{keysLabel('shortcuts')}</kbd> all keys
</p>

<style>
  p {
    flex: none;
    margin-top: auto;
    padding: 3px 12px;
    font-size: 11px;
    border-top: 1px solid var(--line);
  }
</style>
