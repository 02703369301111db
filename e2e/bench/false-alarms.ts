import { join } from 'node:path';
import { compareRuns } from '../../src-main/analysis/compare/compare';
import { createRunKeeper } from '../../src-main/hub/experiments/run-keeper';
import { quantile } from '../../src-main/model/base/statistics';
import type { RunProfile } from '../../src-main/model/tuning/run-profile';
import { removeScratchFolders, scratchFolder } from '../harness/base/folders';
import { batchJob, tune } from '../harness/spark/batch-job';
import { installSpark, SPARK_4 } from '../harness/spark/spark-install';
import { markdownTable, seconds } from '../lab/markdown';

/** How often repeats of one unchanged job are called a change. No run is in two comparisons of a row. */

const RUNS_A_BATCH = 40;
const BATCHES = Number(process.argv[2] ?? 3);

function verdicts(runs: RunProfile[], each: number, takesTurns: boolean): string[] {
  const all = Array.from({ length: Math.floor(runs.length / (2 * each)) }, (_, group) => {
    const own = runs.slice(2 * each * group, 2 * each * (group + 1));
    const isAfter = (place: number): boolean => (takesTurns ? [0, 3].includes(place % 4) : place >= each);
    return compareRuns(
      own.filter((_, place) => !isAfter(place)),
      own.filter((_, place) => isAfter(place)),
    ).verdict;
  });
  const count = (...some: string[]): string => String(all.filter((verdict) => some.includes(verdict)).length);
  const order = each === 1 ? '' : takesTurns ? ', taking turns' : ', one side after the other';
  return [
    `${each}${order}`,
    String(all.length),
    count('faster', 'slower'),
    count('no-change'),
    count('inconclusive'),
  ];
}

try {
  installSpark(SPARK_4);
  const dataDir = scratchFolder();
  const keeper = createRunKeeper(join(dataDir, 'stokehold.db'));
  const job = batchJob({ steps: [{ workload: 'score_and_total', arguments: { records: 400, tasks: 4 } }] });
  const runs: RunProfile[] = [];
  for (let batch = 0; batch < BATCHES; batch++) {
    const view = await tune(job, '--data-dir', dataDir, '--repeat', String(RUNS_A_BATCH), '--rounds', '0');
    for (const { number } of view.runs)
      runs.push(
        await keeper.profile(join(dataDir, 'experiments', String(view.id), `run-${number}.stokehold`)),
      );
  }
  const times = runs.map(({ durationMs }) => durationMs);
  const [least, middle, most] = [0, 0.5, 1].map((share) => seconds(quantile(times, share)));
  console.log(
    `${runs.length} runs took from ${least ?? ''} to ${most ?? ''}, and ${middle ?? ''} at the median.\n`,
  );
  console.log(
    markdownTable(
      ['Runs a side', 'Comparisons', 'Called a change', 'No change', 'Inconclusive'],
      [verdicts(runs, 3, true), verdicts(runs, 3, false), verdicts(runs, 2, true), verdicts(runs, 1, true)],
    ),
  );
} finally {
  removeScratchFolders();
}
