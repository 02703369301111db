import type { Call } from './calls';

/**
 * Between them these use every route and every command that prints JSON. Locking a release copies them into its set, so
 * a change here weakens no earlier lock. The ids are those of data-folder.ts.
 */

const get = (...paths: string[]): Call[] => paths.map((path) => ({ line: `GET ${path}` }));
const run = (...commands: string[]): Call[] => commands.map((words) => ({ line: `stokehold ${words}` }));
const stored = (path: string, ...storedBut: string[]): Call => ({ line: `GET ${path}`, storedBut });
const imported = (id: number): Call => ({ line: `GET /imports/${id}`, until: { state: 'done' } });

const storedRun = (id: number): Call[] => [
  ...['contents', 'stages?offset=0&limit=100', 'tasks?afterTaskId=-1&limit=5000', 'settings'].map((part) =>
    stored(`/runs/${id}/${part}`),
  ),
  ...get(`/runs/${id}`),
  ...get(...['report', 'stage-table', 'executors', 'hosts', 'storage'].map((part) => `/runs/${id}/${part}`)),
  ...get(`/runs/${id}/timeline?points=50`, `/runs/${id}/stretch?fromMs=0&toMs=9999999999999`),
  ...get(`/runs/${id}/stages/0?attempt=0`, `/runs/${id}/stages/0/lanes?points=50`),
];

const NODES = '--nodes 4 --cores 16 --memory 64g';

const OWN_DATA: Call[] = [
  stored('/runs', 'verdict'),
  stored('/nodes'),
  stored('/nodes/worker-1/samples?afterMs=0&limit=3600'),
  stored('/nodes/worker-2/samples?limit=3600'),
  { ...stored('/sources', 'problem'), until: [{ state: 'stale' }] },
  { ...stored('/prometheus', 'problem'), varying: ['problem'] },
  stored('/preferences', 'rules', 'defaults'),
  stored('/experiments'),
  stored('/experiments/1', 'best', 'next'),
  stored('/experiments/2', 'best', 'next'),
  { line: 'DELETE /prometheus' },
  ...[1, 2, 3, 4, 5].flatMap(storedRun),
  ...get('/runs/1/hosts/worker-1?points=50'),
  stored('/runs/5/hosts/worker-2?points=4000'),

  { line: 'POST /imports', body: { paths: ['$SET/run.stokehold'] } },
  imported(1),
  ...storedRun(6),
  stored('/runs/6/hosts/worker-1?points=4000'),
  { line: 'PUT /uploads/upload-1?name=run.stokehold', file: '$SET/run.stokehold' },
  { line: 'POST /imports', body: { uploadId: 'upload-1' } },
  imported(2),
  { line: 'DELETE /uploads/upload-1' },
  { line: 'DELETE /imports/2' },

  { line: 'an agent streams' },
  { line: 'GET /heat-map?metric=sys&windowMs=10000&columns=10', until: { rows: [{ host: 'node-1' }] } },
  { line: 'GET /nodes/node-1', varying: ['latest', 'inventory', 'failures'] },
  ...get('/hub', '/metrics', '/imports', '/samples', '/nodes/worker-1'),
  ...get('/nodes/worker-1/tracks?fromMs=$FROM&toMs=$TO&points=50'),
  ...get('/runs/1/sql/0', '/runs/1/recording', '/runs/1/timeline?host=worker-1&fromMs=$FROM&toMs=$TO'),
  ...get('/runs/1/stages/0/lanes?executor=0', '/runs/1/what-if?executors=4&linkFactor=10&noSkew=true'),
  ...get(
    '/plan?run=1&nodes=4&cores=16&memory=64g',
    '/plan',
    '/compare?before=1&after=2&after=3&aim=core-hours',
  ),
  ...get('/compare?before=1&after=2', '/compare?before=5&after=6'),
  ...get('/experiments/1/trials/1/comparison', '/experiments/1/report', '/experiments/1/output'),
  { line: 'GET /runs/99', status: 404 },
  { line: 'GET /runs/1/tasks?limit=0', status: 400 },
  { line: 'DELETE /runs/1', status: 409 },

  { line: 'POST /experiments', body: { name: 'Through the API', aim: 'time' } },
  { line: 'POST /experiments/3/trials/0/runs', body: { runId: 1 } },
  { line: 'GET /experiments/3', until: { runs: [{}] } },
  {
    line: 'POST /experiments/3/trials',
    body: { change: { kind: 'code', title: 'Broadcast', note: '', conf: {} } },
  },
  { line: 'POST /experiments/3/trials/1/runs', body: { runId: 2 } },
  { line: 'GET /experiments/3', until: { runs: [{}, {}] } },
  { line: 'PATCH /experiments/3/trials/1', body: { note: 'Seen', decision: 'kept' } },
  { line: 'DELETE /experiments/3/runs/2' },
  { line: 'DELETE /experiments/3' },

  ...run(
    'analyze $SET/run.stokehold --json --what-if executors=4,link=10,no-skew',
    'analyze $DATA/experiments/1/run-1.stokehold --json --threshold sustain.seconds=4',
    'analyze $SET/run.stokehold $DATA/experiments/1/run-1.stokehold --all --json',
    'analyze $SET/run.stokehold --verbose --html $OUT/report.html',
    'compare $DATA/experiments/1/run-1.stokehold $DATA/experiments/1/run-2.stokehold --json',
    `plan cluster ${NODES} --manager yarn --json`,
    'plan memory $SET/run.stokehold --json',
    'plan partitions $DATA/experiments/1/run-1.stokehold --json',
    'plan fix $DATA/experiments/1/run-1.stokehold --json',
    `plan check $SET/spark-defaults.conf ${NODES} --json`,
    'export $SET/run.stokehold --out $OUT/again.stokehold',
    'experiment list --json',
    'experiment show 1 --json',
    'experiment new Again $SET/run.stokehold --json',
    'experiment add 3 $DATA/experiments/1/run-1.stokehold --change Other --kind os --json',
    'experiment set 3 1 --decision reverted --json',
    'experiment remove 3 $APP --json',
    'experiment delete 3',
  ),
  { line: 'stokehold analyze $DATA/experiments/1/run-1.stokehold --fail-on warning', status: 1 },
  { line: 'stokehold analyze $OUT/nothing', status: 2 },

  { line: 'POST /imports', body: { sample: 'hot-key.stokehold' } },
  imported(3),
  { line: 'PATCH /runs/2', body: { title: null, pinned: false } },
  { line: 'DELETE /runs/2' },
  { line: 'PUT /host-map', body: { sparkHost: 'pod-7', host: null } },
  { line: 'PUT /preferences', body: { thresholds: {}, mutedRules: [] } },
  { line: 'DELETE /sources/1' },
  ...run('tokens rotate agent --grace 1h'),
];

const SPARK: Call[] = [
  {
    line: 'PUT /prometheus',
    body: { url: '$PROMETHEUS', selector: 'job="node"', linkSpeed: '10Gbit' },
    until: { linkSpeed: '10Gbit' },
  },
  { line: 'DELETE /prometheus' },

  { line: 'POST /sources', body: { url: '$HISTORY', auth: { kind: 'bearer', token: 'unchecked' } } },
  { line: 'GET /sources/1/applications?search=local&limit=10', until: { matching: 1 } },
  { line: 'POST /imports', body: { sourceId: 1, appId: '$LOGGED' } },
  imported(1),
  ...run('list $HISTORY --search local --json'),
  {
    line: 'stokehold analyze $HISTORY --app $LOGGED --json',
    varying: ['findings', 'plan', 'gaps', 'whatIf'],
  },

  { line: 'POST /sources', body: { url: '$MASTER' } },
  { line: 'POST /sources/2/runs', body: { appId: '$APP' } },
  { line: 'POST /sources', body: { url: '$DRIVER' } },
  { line: 'GET /sources', until: [{}, { state: 'connected' }, { state: 'connected' }] },
  { line: 'GET /sources/2/applications' },
  {
    line: 'GET /runs',
    until: [{ state: 'live', liveFindings: [{ rule: 'settings' }] }, {}],
    varying: ['verdict', 'gaps'],
  },
  { line: 'GET /metrics' },
  { line: 'the application ends' },
  { line: 'GET /runs', until: [{ state: 'ended' }, {}], varying: ['verdict', 'gaps'] },

  {
    line: 'POST /experiments',
    body: { name: 'Launched', launch: { command: '$JOB', folder: '$OUT', repeat: 1, timeoutMs: 100_000 } },
  },
  { line: 'POST /experiments/1/rounds', body: { rounds: 0, repeatSideEffects: true } },
  { line: 'GET /experiments/1', until: { progress: { total: 1 } }, varying: ['jobPid', 'appId'] },
  { line: 'DELETE /experiments/1/rounds' },
  {
    line: 'stokehold tune --yes --json --repeat 1 --rounds 0 --name Tuned -- $JOB',
    varying: ['analysis', 'byHand', 'next'],
  },
];

const FLEET = run(
  'agents deploy $HOSTS --json',
  'agents status $HOSTS --json',
  'agents remove $HOSTS --json',
);

export const TOURS = { 'own data': OWN_DATA, spark: SPARK, fleet: FLEET };
export type TourName = keyof typeof TOURS;
