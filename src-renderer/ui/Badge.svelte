<script lang="ts">
  import type { ApplicationRow, SourceView } from '../../src-main/hub/sources/api-types';
  import type { Severity } from '../../src-main/model/diagnosis/finding';
  import type { RunHeader, Stage } from '../../src-main/model/run/run';

  type Kind =
    | Severity
    | Stage['status']
    | RunHeader['state']
    | SourceView['state']
    | ApplicationRow['state']
    | 'streaming'
    | 'offline';
  const { kind }: { kind: Kind } = $props();

  /** Each has a word and a shape, so that none rests on its colour. */
  const LOOKS: Record<Kind, [mark: string, colour: string]> = {
    critical: ['◆', 'critical'],
    warning: ['▲', 'warning'],
    info: ['■', 'info'],
    loading: ['◌', 'muted'],
    live: ['●', 'good'],
    stale: ['▲', 'warning'],
    ended: ['○', 'muted'],
    streaming: ['●', 'good'],
    offline: ['○', 'muted'],
    connecting: ['◌', 'muted'],
    connected: ['●', 'good'],
    idle: ['○', 'muted'],
    waiting: ['◌', 'muted'],
    running: ['●', 'good'],
    incomplete: ['◌', 'warning'],
    finished: ['○', 'muted'],
    failed: ['◆', 'critical'],
    succeeded: ['✓', 'good'],
    pending: ['◌', 'muted'],
    skipped: ['○', 'muted'],
    unknown: ['?', 'warning'],
    killed: ['■', 'info'],
  };
</script>

<span class="badge" style:color="var(--{LOOKS[kind][1]})">
  <span aria-hidden="true">{LOOKS[kind][0]}</span>
  {kind}
</span>

<style>
  .badge {
    font-size: 12px;
    font-weight: 600;
    text-transform: capitalize;
    white-space: nowrap;
  }
  .badge span {
    font-size: 10px;
  }
</style>
