import { readdirSync, readFileSync } from 'node:fs';
import { WORKSPACE_ROOT } from '@tickberg/testkit';
import { ACCOUNT, Template } from './template';

const template = new Template('lake', { Namespace: 'market', SignalsNamespace: 'pulse' });

/** S3's operations that go under another's permission. */
const PERMISSIONS = {
  's3:CreateMultipartUpload': 's3:PutObject',
  's3:UploadPart': 's3:PutObject',
  's3:CompleteMultipartUpload': 's3:PutObject',
  's3:DeleteObjects': 's3:DeleteObject',
  's3:ListObjectsV2': 's3:ListBucket',
};

function actionsInCode() {
  const sources = readdirSync(`${WORKSPACE_ROOT}/libs`, { recursive: true })
    .filter((path) => /\/src\/.*(?<!\.test)\.ts$/.test(path))
    .map((path) => readFileSync(`${WORKSPACE_ROOT}/libs/${path}`, 'utf8'));
  return sources
    .flatMap((source) => [...source.matchAll(/import \{([^}]*)\} from '@aws-sdk\/client-(\w+)'/g)])
    .flatMap(([, names, service]) =>
      [...names.matchAll(/(\w+)Command\b|paginate(\w+)/g)].map(
        ([, sent, paged]) => `${service}:${sent ?? paged}`,
      ),
    )
    .map((operation) => PERMISSIONS[operation] ?? operation);
}

test('the roles allow the calls that the code makes, and no others', () => {
  const allowed = [undefined, ...template.jobs].flatMap((job) =>
    template.statementsOf(job).flatMap(({ Action }) => Action),
  );
  // The template makes the databases itself.
  expect(new Set([...allowed, 'glue:CreateDatabase'])).toEqual(new Set(actionsInCode()));
});

test('every job has a service', () => {
  expect(template.jobs.toSorted()).toEqual(readdirSync(`${WORKSPACE_ROOT}/libs/jobs`));
});

test.each([
  ['market/bronze_kraken_trades', ['bronze']],
  ['market/silver_kraken_trades', ['silver']],
  ['market/silver_dlq_trades', ['silver', 'gold']],
  ['market/gold_crypto_trades', ['gold']],
  ['market/gold_trade_gaps', ['ingest', 'gold']],
  ['market/gold_ohlcv_1m', ['ohlcv']],
  ['pulse/alerts', ['signals']],
])('%s can be changed only by %j and maintenance', (table, writers) => {
  for (const [action, resource] of [
    ['glue:UpdateTable', `arn:aws:glue:us-east-1:${ACCOUNT}:table/${table}`],
    ['s3:PutObject', `arn:aws:s3:::lake/${table}/data/file.parquet`],
  ]) {
    const allowed = template.jobs.filter((job) => template.allows(job, { action, resources: [resource] }));
    expect(allowed).toEqual([...writers, 'maintenance']);
  }
});
