import { clamped, panned, timeAt, zoomed } from './time-range';
import type { TimeView } from './time-view.svelte';

const CURSOR_STEP = 0.02;

export const TIME_KEYS = [
  { keys: '+ −', does: 'Zoom in and out' },
  { keys: '← →', does: 'Pan' },
  { keys: 'F', does: 'Fit it all, and follow' },
  { keys: 'P', does: 'Pause, or follow live' },
  { keys: ', .', does: 'Move the cursor' },
  { keys: '< >', does: 'Select from the cursor' },
  { keys: 'A', does: 'Select all that is shown' },
  { keys: 'Z', does: 'Zoom to the selection' },
  { keys: 'Esc', does: 'Clear the selection' },
];

/** Both are shares of the plot's width. `anchor` is where the selection that is being made began. */
export interface Pointing {
  cursor?: number;
  anchor?: number;
}

export function selectBetween(view: TimeView, a: number, b: number): void {
  const [fromMs, toMs] = [Math.min(a, b), Math.max(a, b)].map((share) =>
    Math.round(timeAt(view.range, share)),
  );
  view.selection = fromMs !== undefined && toMs !== undefined && fromMs < toMs ? { fromMs, toMs } : undefined;
}

export function pressTimeKey(key: string, view: TimeView, pointing: Pointing): void {
  const { range, selection } = view;
  const { cursor = 0.5 } = pointing;
  const step = { ',': -CURSOR_STEP, '<': -CURSOR_STEP, '.': CURSOR_STEP, '>': CURSOR_STEP }[key];
  const factor = { '+': 0.5, '=': 0.5, '-': 2 }[key];
  if (step) {
    pointing.anchor = '<>'.includes(key) ? (pointing.anchor ?? cursor) : undefined;
    pointing.cursor = clamped(cursor + step);
    if (pointing.anchor !== undefined) selectBetween(view, pointing.anchor, pointing.cursor);
    return;
  }
  if (factor) view.show(zoomed(range, factor, timeAt(range, cursor)));
  else if (key === 'arrowleft' || key === 'arrowright')
    view.show(panned(range, key === 'arrowleft' ? -0.2 : 0.2));
  else if (key === 'f') view.fit();
  else if (key === 'p') view.togglePause();
  else if (key === 'a') selectBetween(view, 0, 1);
  else if (key === 'z' && selection) view.show(selection);
  else if (key === 'escape') view.selection = pointing.cursor = undefined;
  else return;
  pointing.anchor = undefined;
}
