import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { openKeptState } from '../../src-main/desktop/kept-state';
import { loadCertificate } from '../../src-main/hub/data-folder/certificate';
import { readToken } from '../../src-main/hub/data-folder/tokens';
import { InputError, messageOf } from '../../src-main/model/base/errors';
import { stopAll } from '../harness/base/child';
import { CACHE, PROJECT, removeScratchFolders, scratchFolder } from '../harness/base/folders';
import { makeCalls, type Seen } from './calls';
import { conversationsFrom, replay, type Heard } from './conversation';
import { makeDataFolder } from './data-folder';
import { commandNames } from './names';
import { SETS, writeRelease } from './release';
import { SCENES } from './scenes';
import { TOURS, type TourName } from './tours';

/** `npm run lock -- COMMIT`: has the product as it was released in COMMIT make that release's set. */

const PRODUCT = ['agents', 'src-main', 'src-renderer', 'resources', 'package-lock.json'];
const SETTINGS = 'spark.executor.memory 8g\nspark.executor.cores 5\nspark.sql.shufle.partitions 400\n';

const git = (...args: string[]): string =>
  execFileSync('git', args, { cwd: PROJECT, encoding: 'utf8' }).trim();

function refuseLeaks(set: string): void {
  for (const name of readdirSync(set, { recursive: true, encoding: 'utf8' })) {
    if (!statSync(join(set, name)).isFile()) continue;
    const bytes = readFileSync(join(set, name));
    const content = /\.(gz|stokehold)$/.test(name) ? gunzipSync(bytes) : bytes;
    const leaked = [PROJECT, CACHE, `${homedir()}/`].find((path) => content.includes(path));
    if (leaked) throw new InputError(`The set was not kept, because ${name} names ${leaked}.`);
  }
}

async function lock(commit: string | undefined): Promise<void> {
  if (commit === undefined) throw new InputError('Usage: npm run lock -- COMMIT');
  const target = join(SETS, git('rev-parse', '--short=7', commit));
  if (existsSync(target)) throw new InputError(`${target} exists, and a release's set never changes.`);
  if (git('diff', '--name-only', commit, '--', ...PRODUCT) !== '')
    throw new InputError(`The product here differs from that of ${commit}. Check that commit out first.`);

  const set = scratchFolder();
  writeFileSync(join(set, 'spark-defaults.conf'), SETTINGS);
  const { said, retiredToken } = await makeDataFolder(set);
  async function tour(name: TourName): Promise<Seen> {
    const seen = await makeCalls(TOURS[name], await SCENES[name](set));
    await stopAll();
    return seen;
  }
  const [ownData, spark, fleet] = [await tour('own data'), await tour('spark'), await tour('fleet')];
  const conversations = conversationsFrom(said);
  const heard: Record<string, Heard> = {};
  for (const [name, lines] of Object.entries(conversations)) heard[name] = await replay(lines);
  const data = join(set, 'data');
  writeRelease(set, {
    names: {
      commands: await commandNames(),
      'own data': ownData.fields,
      spark: spark.fields,
      fleet: fleet.fields,
    },
    calls: TOURS,
    conversations,
    answers: {
      ...{ stored: ownData.stored, heard, agentToken: readToken(data, 'agent') },
      tokens: [readToken(data, 'owner'), readToken(data, 'viewer'), retiredToken],
      desktop: openKeptState(data, console.error).current,
      pin: (await loadCertificate(data)).pin,
    },
  });
  refuseLeaks(set);
  cpSync(set, target, { recursive: true });
  console.log(target);
}

await lock(process.argv[2]).catch((error: unknown) => {
  console.error(error instanceof InputError ? messageOf(error) : error);
  process.exitCode = 1;
});
await stopAll();
removeScratchFolders();
process.exit();
