<script lang="ts">
  /** Sets the width of the pane to its right. */
  let { width = $bindable(), label }: { width: number; label: string } = $props();

  const [LEAST, MOST, STEP] = [260, 720, 20];
  let grip: { x: number; width: number } | undefined;

  function resize(to: number): void {
    width = Math.round(Math.min(MOST, Math.max(LEAST, to)));
  }

  function onkeydown(event: KeyboardEvent): void {
    const step = { ArrowLeft: STEP, ArrowRight: -STEP }[event.key];
    if (!step || event.altKey) return;
    event.preventDefault();
    resize(width + step);
  }
</script>

<!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions (A separator that takes the focus is a widget.) -->
<div
  role="separator"
  tabindex="0"
  aria-label={label}
  aria-orientation="vertical"
  aria-valuenow={width}
  aria-valuemin={LEAST}
  aria-valuemax={MOST}
  {onkeydown}
  onpointerdown={({ currentTarget, pointerId, clientX }) => {
    currentTarget.setPointerCapture(pointerId);
    grip = { x: clientX, width };
  }}
  onpointermove={({ clientX }) => {
    if (grip) resize(grip.width + grip.x - clientX);
  }}
  onlostpointercapture={() => (grip = undefined)}
></div>

<style>
  div {
    cursor: col-resize;
    touch-action: none;
    user-select: none;
  }
  div:hover {
    background: linear-gradient(var(--accent), var(--accent)) center / 2px 100% no-repeat;
  }
</style>
