import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { goldJob } from '@tickberg/gold-job';
import {
  batchOf,
  BatchCache,
  commit,
  FileCatalog,
  LocalStorage,
  planFiles,
  readFile,
  rowsOf,
  Warehouse,
  writeDataFiles,
} from '@tickberg/iceberg';
import {
  agedOutState,
  BronzeWriter,
  commitStep,
  goldWriterId,
  Lakehouse,
  nextBatch,
  removalsState,
  Tally,
} from '@tickberg/lakehouse';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { verify } from '@tickberg/query/verify';
import { drain, loadSettings, restartsIn } from '@tickberg/runtime';
import { dayOf, parseIsoTime } from '@tickberg/schema';
import { silverJob } from '@tickberg/silver-job';
import {
  binanceAggregateRow,
  binanceFrame,
  krakenOldRow,
  makeOrders,
  Random,
  Scratch,
  TARDIS_HEADER,
  tardisRow,
} from '@tickberg/testkit';
import { importFiles } from './import';

const [BRONZE, SILVER, DLQ] = ['bronze_binance_trades', 'silver_binance_trades', 'silver_dlq_trades'];
const [GOLD, GAPS, MINUTES] = ['gold_crypto_trades', 'gold_trade_gaps', 'gold_ohlcv_1m'];
const CANDLES = ['1m', '5m', '1h', '1d'].map((name) => `gold_ohlcv_${name}`);
const MIDNIGHT = Date.UTC(2024, 2, 1) * 1000;

const scratch = new Scratch();
afterAll(() => scratch.remove());

// From 23:30 to past midnight.
const orders = makeOrders(new Random(4), 90, { maxPauseMs: 120_000 });
const trades = orders.flat();
const frames = (some) => some.map((trade) => binanceFrame(trade));

/** Every batch that was written, so that most tests need not decode the same files again. */
const written = Object.assign(new BatchCache(1 << 30), { delete() {} });

/** A warehouse whose commits and loads can be watched. */
class Lake {
  beforeCommit = () => undefined;
  beforeLoad = () => undefined;

  constructor(readonly folder = scratch.folder()) {
    this.lakehouse = this.connect();
    this.lakehouse.warehouse.batches = written;
  }

  /** As another process would, with nothing cached. */
  connect(storage = new LocalStorage()) {
    const files = new FileCatalog(this.folder, Date.now);
    const catalog = Object.assign(Object.create(files), {
      commitTable: async (...all) => (await this.beforeCommit(all[0].name), files.commitTable(...all)),
      loadTable: async (table) => (await this.beforeLoad(table.name), files.loadTable(table)),
    });
    return new Lakehouse(new Warehouse({ catalog, storage, nowMs: Date.now }), 'market_data');
  }

  paths() {
    const entries = readdirSync(this.folder, { recursive: true, withFileTypes: true });
    return entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => `${parentPath}/${name}`);
  }

  table = (name) => this.lakehouse.find({ name });
  files = async (name) => (await planFiles(await this.table(name))).map(({ file }) => file);
  import = (name, lines) => importFiles(this.lakehouse, settings, [scratch.file(name, lines)], {});
  run = (job, given = settings, flags = undefined) =>
    drain(
      job(
        this.lakehouse,
        given,
        flags && { flags, log: { info() {} }, signal: new AbortController().signal },
      ),
    );

  verify = (options = {}, lakehouse = this.lakehouse) =>
    verify(lakehouse, { restarts: new Map(), ...options });
  faults = async (options) =>
    (await this.verify(options)).findings.map((each) => `${each.table} ${each.kind}`);

  toBronze(lines) {
    const records = lines.map((line, offset) => ({
      bytes: Buffer.from(line),
      format: 'binance-frames',
      context: null,
      topic: 'live',
      partition: 0,
      offset,
      receivedMicros: Date.now() * 1000,
    }));
    return new BronzeWriter(this.lakehouse).append('BINANCE', records, Date.now() * 1000);
  }

  /** Writes a table's rows again, changed, in a commit that passes for one of ours. */
  async rewrite(name, change, step = () => ({})) {
    const table = await this.table(name);
    const tasks = await planFiles(table);
    const rows = [];
    for (const task of tasks)
      for await (const batch of readFile(table, task)) rows.push(...rowsOf(batch, table.schema.fields));
    const add = await writeDataFiles(table, batchOf(change(rows), table.schema.fields));
    await commitStep(table, { add, remove: tasks.map(({ file }) => file), ...step(table) });
  }

  async removeAsAnotherEngine(name, choose) {
    const remove = (await this.files(name)).filter(choose);
    expect(remove).not.toEqual([]);
    await commit(await this.table(name), () => ({ remove }));
  }
}

function tallyOf(counts) {
  const tally = new Tally();
  tally.add(counts);
  return tally;
}
const changing = (index, change) => (rows) => rows.with(index, { ...rows[index], ...change(rows[index]) });
const left = ({ coverage }) =>
  coverage
    .filter(({ leftBecause }) => leftBecause !== undefined)
    .map(({ table, unit }) => `${table} ${unit}`);
const checked = ({ coverage }, table, unit) =>
  coverage.find((each) => each.table === table && each.unit === unit && !each.leftBecause)?.count ?? 0;

let settings;
/** Two batches, with a hole in the first, a rejected record, and trades still to come. */
let healthy;
let healthyFiles;
const HELD = trades.length - 30;
beforeAll(async () => {
  ({ settings } = await loadSettings({ environment: {} }));
  healthy = new Lake();
  await healthy.import('a.ndjson', [
    ...frames(trades.slice(0, 150).toSpliced(20, 5)),
    binanceFrame({ ...trades[0], price: '0' }),
  ]);
  await healthy.import('b.ndjson', frames(trades.slice(150, HELD)));
  healthyFiles = new Map(healthy.paths().map((path) => [path, readFileSync(path)]));
});

/** The healthy warehouse, whatever the last test did to it. */
function restored() {
  const intact = new Set();
  for (const path of healthy.paths()) {
    if (healthyFiles.get(path)?.equals(readFileSync(path))) intact.add(path);
    else rmSync(path);
  }
  for (const [path, bytes] of healthyFiles) if (!intact.has(path)) writeFileSync(path, bytes);
  return new Lake(healthy.folder);
}

describe('a healthy warehouse passes', () => {
  test('with everything checked and nothing written', async () => {
    const lake = restored();
    const listing = () => lake.paths().map((path) => [path, statSync(path).mtimeMs]);
    const before = listing();
    const verdict = await lake.verify({}, lake.connect());
    expect([verdict.findings, left(verdict)]).toEqual([[], []]);
    expect(checked(verdict, GOLD, 'rows')).toBe(HELD - 5);
    expect(checked(verdict, GAPS, 'holes')).toBe(1);
    expect(checked(verdict, 'gold_ohlcv_1d', 'candles')).toBe(2);
    expect(checked(verdict, MINUTES, 'candles')).toBe(checked(verdict, MINUTES, 'rows'));
    expect(listing()).toEqual(before);

    const byDay = await lake.verify({ periodSize: { files: 1, rows: 1 } });
    const amounts = ({ coverage }) =>
      coverage
        .filter(({ unit }) => unit !== 'rows')
        .map(JSON.stringify)
        .sort();
    expect([byDay.findings, amounts(byDay)]).toEqual([[], amounts(verdict)]);
  });

  test('before it has a table', async () => {
    expect(await new Lake().faults()).toEqual([]);
  });

  test('after any commit of any job, with late trades, new holes, rejections and replaced rows', async () => {
    const lake = restored();
    const seen = new Set();
    const check = async () => {
      const verdict = await lake.verify();
      expect(verdict.findings).toEqual([]);
      for (const each of left(verdict)) seen.add(each);
    };
    const straddling = orders.find(
      (fills) => new Set(fills.map(({ id }) => id >= 1020 && id <= 1024)).size === 2,
    );
    lake.beforeCommit = check;
    const conflicting = { ...trades[3], timestampMicros: MIDNIGHT + 9e9 };
    await lake.toBronze([...frames([trades[22], conflicting, ...trades.slice(HELD + 5)]), '{']);
    for (const job of [silverJob, goldJob, ohlcvJob]) await lake.run(job);
    const { summary } = await lake.import('BTCUSDT-aggTrades-2024-02-29.csv', [
      binanceAggregateRow(straddling),
    ]);
    await check();
    expect(summary.new).toBe(1);
    expect((await lake.table(GOLD)).property('tickberg.total.replaced')).toBeDefined();
    expect([...seen]).toEqual(
      expect.arrayContaining([
        `${SILVER} batches`,
        `${GOLD} batches`,
        `${DLQ} totals`,
        `${GAPS} holes`,
        ...CANDLES.map((name) => `${name} candles`),
      ]),
    );
  });

  test('while jobs commit between the loads of its tables', async () => {
    const lake = restored();
    const jobs = new Lake(lake.folder);
    const arrivals = {
      [GOLD]: [trades[HELD + 2]],
      [GAPS]: trades.slice(20, 25),
      [BRONZE]: [trades[HELD + 9]],
    };
    lake.beforeLoad = async (name) => {
      const some = arrivals[name]?.splice(0) ?? [];
      if (some.length > 0)
        await jobs.import('c.ndjson', [...frames(some), binanceFrame({ ...some[0], price: '0' })]);
    };
    expect(await lake.faults()).toEqual([]);
    expect(Object.values(arrivals).flat()).toEqual([]);
  });

  test('at each stage of following a delete by another engine', async () => {
    const lake = restored();
    await lake.removeAsAnotherEngine(GOLD, (_, index) => index === 1);
    const stale = await lake.verify();
    expect(stale.findings).toEqual([]);
    expect(left(stale)).toEqual(
      expect.arrayContaining([`${GOLD} ledgers`, `${GOLD} totals`, `${MINUTES} candles`]),
    );
    expect(checked(stale, MINUTES, 'candles')).toBeGreaterThan(0);
    lake.beforeCommit = async () => expect((await lake.verify()).findings).toEqual([]);
    for (const job of [goldJob, ohlcvJob]) await lake.run(job);
    const followed = await lake.verify();
    expect([followed.findings, left(followed)]).toEqual([[], [`${GOLD} totals`]]);
  });

  test('when days have aged out, or another engine has deleted candles', async () => {
    const lake = restored();
    await lake.rewrite(
      SILVER,
      () => [],
      () => ({ tally: tallyOf({ aged_out: HELD - 5 }) }),
    );
    await lake.rewrite(
      MINUTES,
      (rows) => rows.filter((row) => row.window_start >= MIDNIGHT),
      (table) => ({ state: agedOutState(table, dayOf(MIDNIGHT)) }),
    );
    await lake.removeAsAnotherEngine('gold_ohlcv_5m', (_, index) => index === 0);
    const verdict = await lake.verify();
    expect([verdict.findings, left(verdict).sort()]).toEqual([
      [],
      [`${MINUTES} candles`, 'gold_ohlcv_5m candles'],
    ]);
  });

  test('when gold has taken rows back out, and neither the gaps nor the candles know yet', async () => {
    const lake = restored();
    const gone = trades[40];
    const day = dayOf(gone.timestampMicros);
    await lake.rewrite(
      GOLD,
      (rows) => rows.filter((row) => row.source_sequence !== gone.id),
      (gold) => {
        const { batchNo, state } = nextBatch(gold, goldWriterId('BINANCE'));
        const ledger = JSON.parse(gold.property('tickberg.ids.BINANCE'));
        ledger.recent['BTCUSDT@0'] = ledger.recent['BTCUSDT@0'].flatMap(([first, last, ...times]) =>
          first < gone.id && gone.id < last
            ? [
                [first, gone.id - 1, ...times],
                [gone.id + 1, last, ...times],
              ]
            : [[first, last, ...times]],
        );
        const removals = removalsState(gold, 'BINANCE', [
          { batchNo, symbol: 'BTCUSDT', firstDay: day, lastDay: day },
        ]);
        return {
          tally: tallyOf({ undone: 1 }),
          state: { ...state, ...removals, 'tickberg.ids.BINANCE': JSON.stringify(ledger) },
        };
      },
    );
    const verdict = await lake.verify();
    expect(verdict.findings).toEqual([]);
    expect(left(verdict)).toEqual(expect.arrayContaining([`${GAPS} holes`, `${MINUTES} candles`]));
  });

  test('when maintenance deletes a file that it was about to read', async () => {
    const lake = restored();
    const [{ file_path: path }] = await lake.files(GOLD);
    const storage = new LocalStorage();
    const readRange = storage.readRange.bind(storage);
    storage.readRange = async (...range) => {
      if (range[0] === path) await lake.rewrite(GOLD, (rows) => rows).then(() => rmSync(path));
      return readRange(...range);
    };
    const verdict = await lake.verify({}, lake.connect(storage));
    expect(verdict.findings).toEqual([]);
    expect(left(verdict)).toContain(`${GOLD} files`);
  });

  test('with a market whose numbering starts afresh inside a minute', async () => {
    const lake = new Lake();
    const renumbered = [{ exchange: 'binance', symbol: 'BTCUSDT', from: '2024-03-01T00:00:30Z' }];
    const own = { ...settings, renumbered };
    const some = [7, 8, 7, 1].map((id, index) => ({
      ...trades[index * 9],
      id,
      timestampMicros: MIDNIGHT + index * 16e6,
    }));
    await importFiles(lake.lakehouse, own, [scratch.file('a.ndjson', frames(some))], {});
    const verdict = await lake.verify({ restarts: restartsIn(own) });
    expect([verdict.findings, left(verdict), checked(verdict, GOLD, 'rows')]).toEqual([[], [], 4]);
  });
});

describe('it finds', () => {
  const firstFile = async (lake, name) => (await lake.files(name))[0].file_path;
  const flipped = (path) => writeFileSync(path, readFileSync(path).fill(0xff, 4, 400));
  const misdescribed = async (lake, name, change) => {
    const [file] = await lake.files(name);
    const file_path = `${file.file_path}.copy`;
    cpSync(file.file_path, file_path);
    await commitStep(await lake.table(name), {
      remove: [file],
      add: [{ ...file, file_path, ...change(file) }],
    });
  };
  const withProperty = async (lake, name, key, change) => {
    const table = await lake.table(name);
    await commitStep(table, { state: { [key]: JSON.stringify(change(JSON.parse(table.property(key)))) } });
  };
  const withTotals = async (lake, name, counts) =>
    commitStep(await lake.table(name), { tally: tallyOf(counts) });
  const withSpans = (lake, change) =>
    withProperty(lake, GOLD, 'tickberg.ids.BINANCE', (ledger) => ({
      ...ledger,
      recent: { 'BTCUSDT@0': change(ledger.recent['BTCUSDT@0']) },
    }));
  const allCandles = CANDLES.map((name) => `${name} candle`);

  test.each([
    [
      'a missing file',
      async (lake) => rmSync(await firstFile(lake, GOLD)),
      [`${GOLD} file`],
      /parquet is missing/,
    ],
    [
      'a truncated file',
      async (lake) => truncateSync(await firstFile(lake, BRONZE), 99),
      [`${BRONZE} file`],
      /shorter/,
    ],
    [
      'a file that has grown',
      async (lake) => appendFileSync(await firstFile(lake, DLQ), 'x'),
      [`${DLQ} file`],
      /longer/,
    ],
    [
      'a garbled file',
      async (lake) => flipped(await firstFile(lake, MINUTES)),
      [`${MINUTES} file`],
      /Cannot read/,
    ],
    [
      'a missing manifest list',
      async (lake) => {
        rmSync((await lake.table(SILVER)).snapshot['manifest-list']);
      },
      [`${SILVER} file`],
      /avro is missing/,
    ],
    [
      'metadata that cannot be read',
      async (lake) => {
        const folder = `${lake.folder}/market_data/${GOLD}/metadata`;
        for (const name of readdirSync(folder))
          if (name.endsWith('.json')) writeFileSync(`${folder}/${name}`, '{');
      },
      [`${GOLD} file`],
      /metadata\.json/,
    ],
    [
      'a file with other rows than its manifest says',
      (lake) => misdescribed(lake, GAPS, () => ({ record_count: 2 })),
      [`${GAPS} file`],
      /has 1 rows, and its manifest says 2/,
    ],
    [
      'a file in the wrong partition',
      (lake) => misdescribed(lake, 'gold_ohlcv_1h', ({ partition }) => ({ partition: [partition[0] + 1] })),
      ['gold_ohlcv_1h partition'],
      /outside its partition of window_date_month/,
    ],
    [
      'a trade under the wrong hour',
      (lake) =>
        lake.rewrite(
          GOLD,
          changing(3, () => ({ exchange_hour: 5 })),
        ),
      [`${GOLD} partition`],
      /BINANCE-\d+ of BTCUSDT .* exchange_hour/,
    ],
    [
      'a lost row',
      (lake) => lake.rewrite(SILVER, (rows) => rows.slice(1)),
      [`${SILVER} count`],
      /stored rows is/,
    ],
    [
      'a wrong total',
      (lake) => withTotals(lake, GOLD, { duplicate: 1 }),
      [`${GOLD} count`],
      /new \+ duplicate/,
    ],
    [
      'a record that became nothing',
      (lake) => withTotals(lake, SILVER, { records: 1 }),
      [`${SILVER} count`],
      /non_trade/,
    ],
    [
      'bronze rows taken twice',
      (lake) => withTotals(lake, SILVER, { bronze_rows: 1 }),
      [`${SILVER} count`],
      /bronze_rows/,
    ],
    [
      'silver rows taken twice',
      (lake) => withTotals(lake, GOLD, { silver_rows: 2, duplicate: 2 }),
      [`${GOLD} count`],
      /positions in silver/,
    ],
    [
      'a rejection that never reached the DLQ',
      (lake) => withTotals(lake, SILVER, { rejected: 1, 'rejected.invalid_side': 1 }),
      [`${DLQ} count`],
      /is 1, but silver and gold have rejected 2/,
    ],
    [
      'a rejection counted twice',
      (lake) => withTotals(lake, DLQ, { repeated: 1 }),
      [`${DLQ} count`],
      /is 2, but/,
    ],
    [
      'a position past the end of its source',
      (lake) =>
        withProperty(lake, GOLD, `tickberg.position.${SILVER}`, (old) => ({ ...old, batches: { 0: 9 } })),
      [`${GOLD} position`],
      /past the last batch/,
    ],
    [
      'rows of a batch that was never committed',
      (lake) =>
        lake.rewrite(
          SILVER,
          changing(0, () => ({ batch_no: 9 })),
        ),
      [`${SILVER} position`],
      /batch 9/,
    ],
    [
      'a duplicate row',
      (lake) => lake.rewrite(GOLD, (rows) => [...rows, rows.find((row) => row.source_sequence === 1007)]),
      [`${GOLD} count`, `${GOLD} duplicate`, ...allCandles],
      /BINANCE BTCUSDT has id 1007 more than once/,
    ],
    [
      'an aggregate that overlaps other rows',
      (lake) =>
        lake.rewrite(GOLD, (rows) =>
          rows.map((row) => (row.source_sequence === 1007 ? { ...row, fill_count: 3 } : row)),
        ),
      [`${GOLD} duplicate`, ...allCandles],
      /ids? 1008.* more than once/,
    ],
    [
      'a ledger without ids that gold holds',
      (lake) => withSpans(lake, ([[first, ...rest], ...others]) => [[first + 2, ...rest], ...others]),
      [`${GOLD} ledger`],
      /lacks ids 1000 to 1001/,
    ],
    [
      'a ledger with ids that gold lacks',
      (lake) =>
        withSpans(lake, ([[first, last, ...times], ...others]) => [[first, last + 1, ...times], ...others]),
      [`${GOLD} ledger`],
      /has id 1020, .* which gold lacks/,
    ],
    [
      'a hole without its gap',
      (lake) => lake.rewrite(GAPS, () => []),
      [`${GAPS} gap`],
      /lacks ids 1020 to 1024/,
    ],
    [
      'a hole that is said to be filled',
      (lake) =>
        lake.rewrite(
          GAPS,
          changing(0, () => ({ status: 'filled' })),
        ),
      [`${GAPS} gap`],
      /no gap says so/,
    ],
    [
      'a trade without a side',
      (lake) =>
        lake.rewrite(GOLD, (rows) =>
          changing(
            rows.findIndex(({ side }) => side === 'SELL'),
            () => ({ side: 'X' }),
          )(rows),
        ),
      [`${GOLD} trade-invariant`],
      /its side/,
    ],
    [
      'a trade whose id is not its number',
      (lake) =>
        lake.rewrite(
          GOLD,
          changing(0, () => ({ trade_id: 'BINANCE-1' })),
        ),
      [`${GOLD} trade-invariant`],
      /its source_sequence/,
    ],
    [
      'a trade with no price',
      (lake) =>
        lake.rewrite(
          GOLD,
          changing(0, () => ({ price: 0n })),
        ),
      [...allCandles, `${GOLD} trade-invariant`],
      /its price is not above 0/,
    ],
    ...CANDLES.map((name) => [
      `a wrong candle in ${name}`,
      (lake) =>
        lake.rewrite(
          name,
          changing(1, (row) => ({ high_price: row.high_price + 1n })),
        ),
      [`${name} candle`],
      /has high_price [\d.]+1 where gold gives/,
    ]),
    [
      'a missing candle',
      (lake) => lake.rewrite(MINUTES, (rows) => rows.slice(1)),
      [`${MINUTES} candle`],
      /is missing/,
    ],
    [
      'a missing day that has not aged out',
      (lake) => lake.rewrite('gold_ohlcv_1d', (rows) => rows.slice(1)),
      ['gold_ohlcv_1d candle'],
      /2024-02-29T00:00:00.000Z is missing/,
    ],
    [
      'a candle stored twice',
      (lake) => lake.rewrite(MINUTES, (rows) => [...rows, rows[0]]),
      [`${MINUTES} candle`],
      /more than once/,
    ],
    [
      'a candle without trades',
      (lake) => lake.rewrite(MINUTES, (rows) => [...rows, { ...rows[0], symbol: 'ETHUSDT' }]),
      [`${MINUTES} candle`],
      /ETHUSDT .* has no trades in gold/,
    ],
    [
      'a wrong vwap',
      (lake) =>
        lake.rewrite(
          MINUTES,
          changing(0, ({ vwap }) => ({ vwap: vwap + 1n })),
        ),
      [`${MINUTES} candle-invariant`],
      /its vwap/,
    ],
    [
      'a window of the wrong length',
      (lake) =>
        lake.rewrite(
          MINUTES,
          changing(0, (row) => ({ window_end: row.window_end - 1 })),
        ),
      [`${MINUTES} candle-invariant`],
      /not a whole 1m/,
    ],
  ])('%s', async (_, damage, kinds, problem) => {
    const lake = restored();
    await damage(lake);
    const { findings } = await lake.verify({}, kinds[0].endsWith(' file') ? lake.connect() : lake.lakehouse);
    expect(new Set(findings.map(({ table, kind }) => `${table} ${kind}`))).toEqual(new Set(kinds));
    expect(findings.map((each) => each.problem).join('\n')).toMatch(problem);
  });

  test('a lost candle file, and says what mends it', async () => {
    const lake = restored();
    rmSync(await firstFile(lake, MINUTES));
    expect((await lake.verify()).findings).toMatchObject([
      { mend: expect.stringMatching(/drop the table .* ohlcv --once/) },
    ]);
    for (const path of lake.paths()) if (path.includes(`/${MINUTES}/`)) rmSync(path);
    await lake.run(ohlcvJob);
    const mended = await lake.verify();
    expect([mended.findings, left(mended)]).toEqual([[], []]);
  });

  test('duplicates among text ids and trades without ids, though equal rows of a file are none', async () => {
    const lake = new Lake();
    const some = [0, 0, 1].map((index) => ({ ...trades[index * 9], timestampMicros: MIDNIGHT - 1e6 }));
    const texts = some.map((trade, index) => tardisRow(trade, 'bybit', 'BTCUSDT', `abc-${index}`));
    const paths = [
      scratch.file('XBTEUR.csv', some.map(krakenOldRow)),
      scratch.file('t.csv', [TARDIS_HEADER, ...texts]),
    ];
    await importFiles(lake.lakehouse, settings, paths, {});
    const verdict = await lake.verify();
    expect([verdict.findings, checked(verdict, GOLD, 'rows')]).toEqual([[], 6]);
    const afterMidnight = { timestamp: MIDNIGHT, exchange_date: dayOf(MIDNIGHT), exchange_hour: 0 };
    await lake.rewrite(GOLD, (rows) => [
      ...rows,
      rows.find(({ exchange }) => exchange === 'KRAKEN'),
      { ...rows.find(({ exchange }) => exchange === 'BYBIT'), ...afterMidnight },
    ]);
    const duplicates = (await lake.verify()).findings.filter(({ kind }) => kind === 'duplicate');
    expect(duplicates.map(({ problem }) => problem).sort()).toEqual([
      expect.stringMatching(/^BYBIT BTCUSDT has trade BYBIT-abc-0 more than once/),
      expect.stringMatching(/^KRAKEN BTCEUR has trade KRAKEN-.* more than once/),
    ]);
  });

  test('a wrong candle beside windows that the job has yet to take', async () => {
    const lake = restored();
    await lake.rewrite(
      MINUTES,
      changing(0, (row) => ({ trade_count: row.trade_count + 1 })),
    );
    await lake.toBronze(frames(trades.slice(HELD)));
    for (const job of [silverJob, goldJob]) await lake.run(job);
    const verdict = await lake.verify();
    expect(left(verdict)).toContain(`${MINUTES} candles`);
    expect(verdict.findings).toMatchObject([
      { guarantee: 4, problem: expect.stringContaining('trade_count') },
    ]);
  });

  test('only in the days asked for, lists ten of a kind, and says what mends them', async () => {
    const lake = restored();
    const isEarly = (row) => row.window_start < MIDNIGHT;
    let wrong;
    await lake.rewrite(MINUTES, (rows) => {
      wrong = rows.filter(isEarly).length;
      return rows.map((row) => (isEarly(row) ? { ...row, trade_count: 999 } : row));
    });
    await lake.rewrite(GAPS, () => []);
    await withSpans(lake, ([[first, ...rest], ...others]) => [[first + 2, ...rest], ...others]);
    expect(await lake.faults({ fromMicros: MIDNIGHT + 1 })).toEqual([]);
    const { findings } = await lake.verify({ toMicros: MIDNIGHT - 1 });
    const ofKind = (wanted) => findings.filter(({ kind }) => kind === wanted);
    expect(ofKind('candle').map(({ count }) => count)).toEqual([...Array(10).fill(1), wrong - 10]);

    const [from, to] = /ohlcv --from (\S+) --to (\S+)`/
      .exec(ofKind('candle')[0].mend)
      .slice(1)
      .map(parseIsoTime);
    await lake.run(ohlcvJob, settings, { from, to });
    expect(ofKind('gap')[0].mend).toContain('tickberg gold --once');
    await lake.run(goldJob);
    expect(await lake.faults()).toEqual([`${GOLD} ledger`]);
    expect(ofKind('ledger')[0].mend).toContain('tickberg gold --once --rebuild-ids');
    await lake.run(goldJob, settings, { rebuildIds: true });
    const mended = await lake.verify();
    expect([mended.findings, left(mended)]).toEqual([[], []]);
  });
});
