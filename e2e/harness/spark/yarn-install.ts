import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../src-main/model/base/errors';
import { CACHE } from '../base/folders';

const HADOOP = '3.4.2';
/** Not hadoop-client-minicluster, whose shading leaves the ResourceManager's API with another JSON shape. */
const ARTIFACTS = [
  'hadoop-common',
  'hadoop-yarn-server-resourcemanager',
  'hadoop-yarn-server-nodemanager',
  'hadoop-yarn-server-timelineservice',
];
export const YARN_JARS = join(CACHE, `yarn-${HADOOP}`);

function pom(): string {
  const named = (group: string, name: string): string =>
    `<groupId>${group}</groupId><artifactId>${name}</artifactId><version>${HADOOP}</version>`;
  const dependencies = ARTIFACTS.map(
    (name) => `<dependency>${named('org.apache.hadoop', name)}</dependency>`,
  );
  return `<project><modelVersion>4.0.0</modelVersion>${named('lab', 'yarn')}<dependencies>${dependencies.join('')}</dependencies></project>`;
}

/** Fetches YARN's servers unless they are cached. Throws an InputError with the remedy if they cannot be had. */
export function installYarn(): void {
  if (existsSync(YARN_JARS)) return;
  console.error(`Fetching YARN ${HADOOP} with Maven into ${CACHE} (some 80 MB, once)…`);
  mkdirSync(CACHE, { recursive: true });
  const cwd = mkdtempSync(join(CACHE, 'fetching-'));
  try {
    writeFileSync(join(cwd, 'pom.xml'), pom());
    const args = ['--quiet', '--batch-mode', 'dependency:copy-dependencies', '-DoutputDirectory=jars'];
    const { status, error, output } = spawnSync('mvn', args, { cwd, encoding: 'utf8' });
    if (status !== 0) {
      throw new InputError(
        `Maven could not fetch YARN. Is it installed (Debian: apt install maven), and the network up? It said: ${error?.message ?? output.join('').slice(0, 600)}`,
      );
    }
    renameSync(join(cwd, 'jars'), YARN_JARS);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
