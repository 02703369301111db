import { formatSaving } from '../../src-main/model/finding';
import { formatDuration } from '../../src-main/model/units';
import { runOnCluster, type Outcome } from '../lab/cluster-run';
import { removeScratchFolders } from '../lab/folders';
import { networkObstacle } from '../lab/network';
import { SCENARIOS } from '../lab/scenarios';
import { installSpark, SPARK_4 } from '../lab/spark-install';

/** Runs each planted fault and its fixed twin, or those named as arguments, and prints what was found. */

const obstacle = networkObstacle();
if (obstacle) throw new Error(obstacle);
installSpark(SPARK_4);
process.on('SIGINT', () => process.exit(130));

const names = process.argv.slice(2);
const found = ({ report }: Outcome): string =>
  report.findings.map(({ id, severity }) => `${id} (${severity})`).join(', ') || 'none';

console.log(
  '| Scenario | Findings | Shown after onset | Estimated saving | Measured saving | Findings in the twin |',
);
console.log('| --- | --- | --- | --- | --- | --- |');
for (const scenario of SCENARIOS.filter(({ name }) => names.length === 0 || names.includes(name))) {
  const faulty = await runOnCluster(scenario);
  const fixed = scenario.twin && (await runOnCluster({ ...scenario, ...scenario.twin }));
  const [top] = faulty.report.findings;
  const seenMs = top && faulty.seenLiveMs.get(top.id);
  const cells = [
    scenario.name,
    found(faulty),
    top && (seenMs ? formatDuration(seenMs - top.evidence.fromMs) : 'after the job'),
    top?.saving && formatSaving(top.saving),
    fixed && `${formatDuration(faulty.tookMs - fixed.tookMs)} of ${formatDuration(faulty.tookMs)}`,
    fixed && found(fixed),
  ];
  console.log(`| ${cells.map((cell) => cell ?? '').join(' | ')} |`);
  removeScratchFolders();
}
