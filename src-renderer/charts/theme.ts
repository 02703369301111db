import { MediaQuery } from 'svelte/reactivity';

const dark = new MediaQuery('prefers-color-scheme: dark');
const colours = new Map<string, string>();

export function cssColour(name: string): string {
  return name.startsWith('#') ? name : `var(--${name})`;
}

/** One of app.css's colours, or a literal one, for a canvas. An effect that calls this runs again when the theme changes. */
export function colour(name: string): string {
  if (name.startsWith('#')) return name;
  const key = `${name} ${String(dark.current)}`;
  const value =
    colours.get(key) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  colours.set(key, value);
  return value;
}
