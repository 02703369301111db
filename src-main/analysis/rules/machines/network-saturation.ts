import { mean } from '../../../model/base/statistics';
import {
  formatDuration,
  formatLinkSpeed,
  formatList,
  formatRate,
  formatShare,
} from '../../../model/base/units';
import type { Fix } from '../../../model/diagnosis/finding';
import type { Run } from '../../../model/run/run';
import { flagSetting, sparkAtLeast, type SparkSettings } from '../../../model/run/spark-settings';
import { stagesDuring, type Activity } from '../../facts/activity';
import { at, longestEpisode } from '../../facts/grid';
import { retransmitShare, saturationsOf, type Saturation } from '../../facts/nodes/full-links';
import { allSteps } from '../../facts/nodes/spells';
import { MEASURED, MODELLED } from '../../replay/estimate';
import { waitOn } from '../../replay/link-waits';
import { FASTER_LINK } from '../../replay/what-if';
import { byCause, fact, hostsOf, worstOf, type Draft, type Rule, type Some } from '../rule';

function compression({ settings, app }: Run): { advice: string; conf: SparkSettings } {
  if (flagSetting(settings, 'spark.shuffle.compress') === false) {
    return { advice: 'Turn shuffle compression back on. ', conf: { 'spark.shuffle.compress': 'true' } };
  }
  if (
    /zstd|zstandard/i.test(settings['spark.io.compression.codec'] ?? '') ||
    !sparkAtLeast(app.sparkVersion, 2, 3)
  )
    return { advice: '', conf: {} };
  return {
    advice: 'Compress the shuffle harder, with the CPU that is now waiting. ',
    conf: { 'spark.io.compression.codec': 'zstd' },
  };
}

function fixFor(run: Run, worst: Saturation): Fix {
  const faster = Number.isNaN(worst.capacityBytesPerSec)
    ? "Start the agent with --link-speed to confirm that this is the link's limit."
    : `The saving shown is for a link of ${formatLinkSpeed(worst.capacityBytesPerSec * 8 * FASTER_LINK)}.`;
  if (worst.cause === 'other-traffic') {
    return {
      summary: `Find what else uses the link while the job runs, and move or throttle it. ${faster}`,
      conf: {},
      commands: ['sudo ss -tip'],
      risk: 'The other transfer takes longer.',
    };
  }
  if (!(worst.fetchWaitShare > worst.waitShare / 4)) {
    return {
      summary: `Move less data: read and write a compressed columnar format, select only the columns needed, and cache what is read twice. ${faster}`,
      conf: {},
      commands: [],
      risk: 'Caching takes memory from execution.',
    };
  }
  const { advice, conf } = compression(run);
  return {
    summary: `${advice}Shuffle less: filter, drop columns and aggregate before the shuffle, and broadcast the small side of a join. ${faster}`,
    conf,
    commands: [],
    risk: 'Compression gains nothing on data that is already compressed or random, and a broadcast table must fit in every executor.',
  };
}

function toDraft(activity: Activity, spells: Some<Saturation>): Draft {
  const worst = worstOf(spells, ({ steps, waitShare }) => steps.length * waitShare);
  const rate = mean(worst.steps.map((step) => at(worst.rate, step)));
  const hosts = hostsOf(spells);
  const steps = allSteps(spells);

  const waitMs = waitOn(activity, spells);
  const stages = stagesDuring(activity, steps);

  const known = worst.cause !== 'flat-top';
  const limit = known
    ? `${formatShare(rate / worst.capacityBytesPerSec)} of its ${formatLinkSpeed(worst.capacityBytesPerSec * 8)}`
    : 'a level that it kept reaching and never passed; its speed is unknown, so the limit may lie elsewhere';
  const waited = worst.fetchWaitShare >= worst.waitShare / 2 ? 'waiting for shuffle data' : 'off the CPU';
  const titles = {
    'link-full': `The network link is full on ${formatList(hosts)} while tasks wait`,
    'other-traffic': `Other traffic fills the link on ${formatList(hosts)} while tasks wait`,
    'flat-top': `The network looks capped at ${formatRate(rate)} on ${formatList(hosts)} while tasks wait`,
  };
  return {
    cause: worst.cause,
    title: titles[worst.cause],
    stages,
    hosts,
    evidence: {
      summary:
        `For ${formatDuration(worst.steps.length * activity.stepMs)}, ${worst.link} on ${worst.worker.host} ${worst.inbound ? 'received' : 'sent'} ` +
        `${formatRate(rate)}, ${limit}. The tasks that depend on it spent ` +
        `${formatShare(waited === 'off the CPU' ? worst.waitShare : worst.fetchWaitShare)} of that time ${waited}.` +
        (worst.cause === 'other-traffic' ? " The job's own data accounts for little of the traffic." : ''),
      facts: [
        ...fact(worst.inbound ? 'Received' : 'Sent', rate, 'bytesPerSec'),
        ...fact('Link capacity', worst.capacityBytesPerSec, 'bytesPerSec'),
        ...fact('Task time in fetch wait', worst.fetchWaitShare, 'share'),
        ...fact('TCP segments resent', retransmitShare(spells), 'share'),
        ...fact('Time at the limit', steps.size * activity.stepMs, 'ms'),
      ],
      ...longestEpisode(activity, steps),
    },
    remedy: {
      stages,
      blamedMs: (row) => waitMs(row) * (1 - 1 / FASTER_LINK),
      confidence: known ? MEASURED : MODELLED,
    },
    fix: fixFor(activity.run, worst),
    mends: worst.cause === 'other-traffic' ? 'os' : undefined,
    onlyEases: true,
    mostSevere: known ? undefined : 'warning',
  };
}

export const networkSaturation: Rule = {
  name: 'network-saturation',
  mends: 'hardware',
  needsAgent: true,
  check: (activity, thresholds) =>
    byCause(saturationsOf(activity, thresholds), (spells) => toDraft(activity, spells)),
};
