import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { RULES } from '../../analysis/rules/rule-list';
import { DEFAULT_THRESHOLDS, withThreshold, type Thresholds } from '../../analysis/thresholds';
import { InputError, messageOf } from '../../model/base/errors';
import { damagedError, parseVersioned, writeJson } from '../../sources/versioned-file';
import type { Preferences, PreferencesView } from './api-types';

const FORMAT_VERSION = 1;
const REMEDY = 'Repair it, or move it away to go back to the defaults.';
const RULE_NAMES = RULES.map(({ name }) => name).sort();

export const preferencesSchema = z.object({
  thresholds: z.record(z.string(), z.number()).default({}),
  mutedRules: z.array(z.string()).default([]),
});

export interface SavedPreferences {
  view(): PreferencesView;
  judging(): Judging;
  save(preferences: Preferences): void;
}

function changedIn(thresholds: Thresholds): Record<string, number> {
  const defaults: Record<string, number> = DEFAULT_THRESHOLDS;
  return Object.fromEntries(Object.entries(thresholds).filter(([name, value]) => value !== defaults[name]));
}

/** Throws an InputError on a name or value that is not allowed. */
function tidied({ thresholds, mutedRules }: Preferences): Preferences {
  const unknown = mutedRules.find((rule) => !RULE_NAMES.includes(rule));
  if (unknown !== undefined)
    throw new InputError(`There is no rule named "${unknown}". These exist: ${RULE_NAMES.join(', ')}.`);
  const all = Object.entries(thresholds).map((pair) => pair.join('='));
  return {
    thresholds: changedIn(all.reduce(withThreshold, DEFAULT_THRESHOLDS)),
    mutedRules: [...new Set(mutedRules)].sort(),
  };
}

function read(path: string): Preferences {
  if (!existsSync(path)) return { thresholds: {}, mutedRules: [] };
  const saved = parseVersioned(path, readFileSync(path), FORMAT_VERSION, preferencesSchema, REMEDY);
  try {
    return tidied(saved);
  } catch (error) {
    throw damagedError(path, messageOf(error), REMEDY);
  }
}

/** `given` are the thresholds that the hub was started with. */
export function openPreferences(folder: string, given: Thresholds): SavedPreferences {
  const path = resolve(folder, 'preferences.json');
  const fixed = changedIn(given);
  let current = read(path);
  return {
    view: () => ({ ...current, rules: RULE_NAMES, defaults: DEFAULT_THRESHOLDS, fixed }),
    judging: () => ({
      thresholds: { ...DEFAULT_THRESHOLDS, ...current.thresholds, ...fixed },
      mutedRules: current.mutedRules,
    }),
    save(preferences) {
      const next = tidied(preferences);
      writeJson(path, { version: FORMAT_VERSION, ...next });
      current = next;
    },
  };
}

export interface Judging {
  thresholds: Thresholds;
  mutedRules: string[];
}
