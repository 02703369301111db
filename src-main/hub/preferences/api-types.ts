/** What the Settings screen changes for everyone who uses the hub. */
export interface Preferences {
  /** Those that differ from their defaults. */
  thresholds: Record<string, number>;
  mutedRules: string[];
}

export interface PreferencesView extends Preferences {
  rules: string[];
  defaults: Record<string, number>;
  /** Given as flags, which win. */
  fixed: Record<string, number>;
}
