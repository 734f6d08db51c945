import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Scratch, start, succeeded, tickberg, TICKBERG, tickbergRows } from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const FILLS = 'when;Kurs;Menge\n01/02/2024 10:00:00;1000,5;0,25\n01/02/2024 10:00:01;1001;0,5\n';
const FLAGS = [
  '--exchange',
  'bitstamp',
  '--symbol',
  'BTC/EUR',
  '--map',
  'time=when',
  '--map',
  'price=Kurs,quantity=Menge',
];
const TIMES = ['--timezone', '+01:00', '--date-order', 'dmy'];

test('a dry run names the flags that are missing, then shows the rows, and makes no warehouse', async () => {
  const warehouse = join(scratch.folder(), 'lakehouse');
  const args = ['import', scratch.file('fills.csv', FILLS), '--dry-run', '--warehouse', warehouse, ...FLAGS];
  expect(await tickberg(args)).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/Give --date-order.*Give --timezone/),
  });
  expect(await tickberg([...args, '--map', 'cost=Kurs'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('knows no field cost'),
  });
  expect((await tickberg([...args, ...TIMES])).stdout).toMatch(
    /any-csv +BITSTAMP[^]*2024-02-01T09:00:00.000Z +1000.5 +0.25/,
  );
  expect(existsSync(warehouse)).toBe(false);
});

test.each(['-', '/dev/stdin'])(
  'packed rows piped to %s are imported, and export as trades and candles',
  async (name) => {
    const environment = { TICKBERG_WAREHOUSE: scratch.folder(), TMPDIR: scratch.folder() };
    const piped = [
      '-c',
      'cat "$0" | "$@"',
      scratch.file('fills.gz', gzipSync(FILLS)),
      process.execPath,
      TICKBERG,
    ];
    expect(await succeeded(start('sh', [...piped, 'import', name, ...FLAGS, ...TIMES], environment))).toMatch(
      /^new +2$/m,
    );
    expect(readdirSync(environment.TMPDIR)).toEqual([]);

    const [trades, candles] = ['t.parquet', 'c.csv'].map((file) => join(scratch.folder(), file));
    expect(await tickbergRows(['export', 'trades', trades], environment)).toEqual([
      { file: trades, rows: 2 },
    ]);
    const printed = scratch.file(
      't.json',
      (await tickberg(['trades', '--format', 'json'], environment)).stdout,
    );
    expect(await tickbergRows(['import', trades, printed], environment)).toMatchObject([
      { new: 0, duplicate: 4 },
    ]);
    await tickbergRows(
      ['export', 'candles', candles, '--symbol', 'btceur', '--timeframe', '1h'],
      environment,
    );
    expect(readFileSync(candles, 'utf8')).toMatch(
      /\nBTCEUR,BITSTAMP,2024-02-01T09:00:00.000Z,.*,1000.5,1001,1000.5,1001,0.75,2,/,
    );
  },
);
