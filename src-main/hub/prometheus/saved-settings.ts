import { existsSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../model/base/errors';
import { checkedSettings, type PrometheusSettings } from '../../sources/prometheus/settings';
import { damagedError, parseVersioned, writeJson } from '../../sources/versioned-file';
import { authSchema } from '../sources/saved-sources';

const FORMAT_VERSION = 1;
const REMEDY = 'Repair it, or move it away and name the store again.';
const text = z.string().optional();
const schema = z.object({
  version: z.literal(FORMAT_VERSION),
  connection: z.object({ url: z.string(), auth: authSchema.optional(), ca: text, proxy: text }),
  selector: text,
  tenant: text,
  linkSpeed: text,
});

const pathIn = (folder: string): string => resolve(folder, 'prometheus.json');

export function readSavedPrometheus(folder: string): PrometheusSettings | undefined {
  const path = pathIn(folder);
  if (!existsSync(path)) return undefined;
  const saved = parseVersioned(path, readFileSync(path), FORMAT_VERSION, schema, REMEDY);
  try {
    return checkedSettings(saved);
  } catch (error) {
    throw damagedError(path, messageOf(error), REMEDY);
  }
}

export function savePrometheus(folder: string, settings: PrometheusSettings | undefined): void {
  if (settings) writeJson(pathIn(folder), { version: FORMAT_VERSION, ...settings });
  else rmSync(pathIn(folder), { force: true });
}
