import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { WebSocket } from 'ws';
import { CLI, runToEnd, type RunningHub } from '../harness/product/product';
import { fieldsOf, metricsIn, type Names } from './names';

/** One use of the product, as a program would make it. A `$WORD` in it stands for one of the scene's places. */
export interface Call {
  /** `stokehold ARGUMENTS`, `METHOD PATH` under /api/v1, `GET /metrics`, or one of the scene's cues. */
  line: string;
  body?: unknown;
  /** A file to send as the body. */
  file?: string;
  /** The HTTP status or exit code, if it is not that of a success. */
  status?: number;
  /** It is made again until its answer holds this. */
  until?: object;
  /** Its answer is stored data, which a later release must give back whole, but for these fields. */
  storedBut?: string[];
  /** Fields that this answer has only by chance. */
  varying?: string[];
}

/** The real things among which a tour is made. */
export interface Scene {
  hub: RunningHub;
  places: Record<string, string | string[]>;
  /** To run commands under. */
  prefix?: string[];
  env?: NodeJS.ProcessEnv;
  cues?: Record<string, () => unknown>;
}

export interface Seen {
  /** By command or route, the fields of all its answers. */
  fields: Names;
  /** By line, the answers that are stored data. */
  stored: Record<string, unknown>;
}

interface Answer {
  status: number;
  type: string;
  text: string;
}

const LONGEST_WAIT_MS = 60_000;

function nameOf({ line, status }: Call): string {
  const name = line.startsWith('stokehold ')
    ? (/^[a-z ]+(?= |$)/.exec(line)?.[0] ?? line)
    : line.replace(/\?.*/, '').replace(/\/[^/]*\d[^/]*/g, '/_');
  return status === undefined ? name : `${name} (${status})`;
}

function filled(text: string, { places }: Scene): string {
  return text.replace(/\$([A-Z]+)/g, (_word, name: string) => String(places[name]));
}

async function command({ line }: Call, scene: Scene): Promise<Answer> {
  const words = line.split(' ').slice(1);
  const args = words.flatMap((word) => scene.places[word.slice(1)] ?? filled(word, scene));
  const env = { ...scene.env, STOKEHOLD_DATA_DIR: scene.hub.dataDir };
  const { code, stdout, stderr } = await runToEnd([...(scene.prefix ?? []), ...CLI, ...args], env);
  return { status: code, type: words.includes('--json') ? 'json' : 'text', text: stdout || stderr };
}

async function request({ line, body, file }: Call, scene: Scene): Promise<Answer> {
  const [method, path = ''] = filled(line, scene).split(' ');
  const { url, ownerUrl } = scene.hub;
  const placed = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? (scene.places[value.slice(1)] ?? filled(value, scene)) : value;
  const response = await fetch(`${url}${path === '/metrics' ? '' : '/api/v1'}${path}`, {
    method,
    headers: { authorization: `Bearer ${ownerUrl.slice(ownerUrl.lastIndexOf('=') + 1)}` },
    body: file === undefined ? JSON.stringify(body, placed) : readFileSync(filled(file, scene)),
  });
  const type = response.headers.get('content-type')?.split(';')[0] ?? '';
  return { status: response.status, type, text: await response.text() };
}

/** Gives the answer's JSON, or else its type. */
async function make(call: Call, scene: Scene): Promise<unknown> {
  const isCommand = call.line.startsWith('stokehold ');
  const { status, type, text } = await (isCommand ? command : request)(call, scene);
  expect(status, `${call.line}: ${text.slice(0, 1000)}`).toBe(call.status ?? (isCommand ? 0 : 200));
  if (call.line === 'GET /metrics') return metricsIn(text);
  const answer: unknown = type.endsWith('json') ? JSON.parse(text) : { [type.replace(/\W/g, '_')]: true };
  if (call.until) expect(answer, call.line).toMatchObject(call.until as Record<string, unknown>);
  return answer;
}

function without(answer: unknown, fields: string[] = []): unknown {
  return JSON.parse(
    JSON.stringify(answer, (key, value: unknown) => (fields.includes(key) ? undefined : value)),
  );
}

/** Rejects as soon as a call fails. A viewer listens to the live socket throughout. */
export async function makeCalls(calls: Call[], scene: Scene): Promise<Seen> {
  const seen: Seen = { fields: {}, stored: {} };
  const note = (name: string, answer: unknown): void => {
    seen.fields[name] = [...new Set([...(seen.fields[name] ?? []), ...fieldsOf(answer)])].sort();
  };
  const { url, token } = scene.hub;
  const viewer = scene.prefix
    ? undefined
    : new WebSocket(`${url.replace('http', 'ws')}/api/v1/live`, ['stokehold', `bearer.${token}`]);
  viewer?.on('message', (data: Buffer) => {
    note('WS /live', JSON.parse(data.toString()));
  });
  if (viewer) await once(viewer, 'open');

  for (const call of calls) {
    const cue = scene.cues?.[call.line];
    if (cue) {
      await cue();
      continue;
    }
    let answer: unknown;
    const attempt = async (): Promise<void> => {
      answer = await make(call, scene);
    };
    await (call.until ? expect(attempt).toPass({ timeout: LONGEST_WAIT_MS, intervals: [200] }) : attempt());
    note(nameOf(call), without(answer, call.varying));
    if (call.storedBut) seen.stored[call.line] = without(answer, call.storedBut);
  }
  viewer?.terminate();
  return seen;
}
