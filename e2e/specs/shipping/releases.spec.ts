import { join } from 'node:path';
import { openKeptState } from '../../../src-main/desktop/kept-state';
import { readHubFile } from '../../../src-main/hub/data-folder/hub-file';
import { makeCalls } from '../../releases/calls';
import { replay } from '../../releases/conversation';
import { SAVED_AUTHORIZATIONS } from '../../releases/data-folder';
import { commandNames, lostNames } from '../../releases/names';
import { lockedReleases, readRelease, SETS } from '../../releases/release';
import { LOOPBACK_ADDRESS, openData, SCENES } from '../../releases/scenes';
import { expect, needs, test } from '../fixtures/test.fixture';

const anyPort = (answers: object) =>
  JSON.parse(JSON.stringify(answers).replace(LOOPBACK_ADDRESS, 'http://127.0.0.1'));

for (const commit of lockedReleases()) {
  const set = join(SETS, commit);
  const { names, calls, conversations, answers } = readRelease(set);

  test.describe(`release ${commit}`, () => {
    test('its commands, flags, rules and thresholds are all still there', async () => {
      expect(lostNames(names.commands, await commandNames())).toEqual([]);
    });

    test('its data folder and recording open whole, and its routes and JSON fields work on them', async () => {
      const { stored, fields } = await makeCalls(calls['own data'], await SCENES['own data'](set));
      expect(anyPort(stored)).toMatchObject(anyPort(answers.stored));
      expect(lostNames(names['own data'], fields)).toEqual([]);
    });

    test('its tokens, certificate, saved credentials and window are kept', async () => {
      const { hub, asked } = await openData(set);
      for (const token of answers.tokens) {
        const headers = { authorization: `Bearer ${token}` };
        expect((await fetch(`${hub.url}/api/v1/hub`, { headers })).status).toBe(200);
      }
      expect(hub.agentToken).toBe(answers.agentToken);
      expect(readHubFile(hub.dataDir).pin).toBe(answers.pin);
      // That run has no node data, so Prometheus is asked for some.
      await hub.get('/runs/4');
      await hub.get('/sources/1/applications');
      await expect
        .poll(() => asked.map(({ authorization }) => authorization))
        .toEqual(expect.arrayContaining(SAVED_AUTHORIZATIONS));
      const problems: string[] = [];
      const { current } = openKeptState(hub.dataDir, (problem) => problems.push(problem));
      expect({ current, problems }).toMatchObject({ current: answers.desktop, problems: [] });
    });

    for (const [name, said] of Object.entries(conversations))
      test(`its agent's conversation ${name} is answered and stored as it was`, async () => {
        expect(await replay(said)).toMatchObject({ ...answers.heard[name] });
      });

    test('its routes and commands for Spark, Prometheus and tuning work @slow', async () => {
      needs('spark', 'prometheus');
      const { fields } = await makeCalls(calls.spark, await SCENES.spark(set));
      expect(lostNames(names.spark, fields)).toEqual([]);
    });

    test('its commands for a fleet work @slow', async () => {
      needs('cluster', 'ssh');
      const { fields } = await makeCalls(calls.fleet, await SCENES.fleet(set));
      expect(lostNames(names.fleet, fields)).toEqual([]);
    });
  });
}
