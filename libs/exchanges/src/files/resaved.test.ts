import { Scratch } from '@tickberg/testkit';
import { readTrades } from './test-read';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const TRADES = [
  { id: '4001', price: '61000.5', quantity: '0.25', seconds: 1710428400, isSell: false },
  { id: '4002', price: '61000.75', quantity: '1200.125', seconds: 1710428401, isSell: true },
  { id: '4003', price: '1001', quantity: '0.00000012', seconds: 1710504062, isSell: false },
];
const flag = ({ isSell }) => (isSell ? 'True' : 'False');
const side = ({ isSell }) => (isSell ? 'sell' : 'buy');

/** `time` gives the venue's own spelling unless a change has another. */
const LAYOUTS = {
  'Binance trades': { row: (t, time) => [t.id, t.price, t.quantity, '1', time(1e3), flag(t), 'True'] },
  'Binance aggregates': {
    header: 'agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,is_buyer_maker',
    row: (t, time) => ['9', t.price, t.quantity, t.id, t.id, time(1e3), flag(t)],
  },
  'old Kraken': { row: (t, time) => [time(1), t.price, t.quantity] },
  Kraken: {
    header: 'timestamp,price,volume,type,order_type,misc,trade_id',
    row: (t, time) => [time(1), t.price, t.quantity, side(t), 'l', '', t.id],
  },
  Tardis: {
    header: 'exchange,symbol,timestamp,local_timestamp,id,side,price,amount',
    row: (t, time) => ['bitmex', 'XBTUSD', time(1e6), time(1e6), t.id, side(t), t.price, t.quantity],
  },
  other: {
    header: 'venue,time,px,size,side,trade_id',
    row: (t, time) => ['bitstamp', time(1e3), t.price, t.quantity, side(t), t.id],
  },
};

function tableOf({ header, row }, spellTime = (seconds, perSecond) => String(seconds * perSecond)) {
  const rows = TRADES.map((trade) => row(trade, (perSecond) => spellTime(trade.seconds, perSecond)));
  return header === undefined ? rows : [header.split(','), ...rows];
}

const csv = (rows, delimiter = ',', end = '\n') => rows.map((cells) => cells.join(delimiter) + end).join('');
const eachCell = (rows, change) => rows.map((cells) => cells.map(change));
const decimalComma = (cell) => cell.replace(/^(\d+)\.(\d+)$/, '$1,$2');
const grouped = (cell, mark) => cell.replace(/^\d{4,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, mark));
const utf16 = (text) => Buffer.from(text, 'utf16le');

async function read(content, hints, name = 'BTCUSD (1).csv') {
  const { trades, unreadable } = await readTrades(scratch.file(name, content), hints);
  return { trades: trades.map((trade) => ({ ...trade, line: 0 })), unreadable };
}

const CHANGES = {
  'a BOM and CRLF': (rows) => `\uFEFF${csv(rows, ',', '\r\n')}`,
  'CR alone': (rows) => csv(rows, ',', '\r'),
  'UTF-16 with tabs': (rows) => utf16(`\uFEFF${csv(rows, '\t', '\r\n')}`),
  'UTF-16, big-endian and unmarked': (rows) => utf16(csv(rows)).swap16(),
  'Windows-1252 with no-break spaces between thousands': (rows) =>
    Buffer.from(
      `Données\n${csv(
        eachCell(rows, (cell) => grouped(decimalComma(cell), '\xa0')),
        ';',
      )}`,
      'latin1',
    ),
  'semicolons and decimal commas': (rows) => `sep=;\n${csv(eachCell(rows, decimalComma), ';')}`,
  'points between thousands': (rows) =>
    csv(
      eachCell(rows, (cell) => grouped(decimalComma(cell), '.')),
      ';',
    ),
  'quotes and commas between thousands': (rows) => csv(eachCell(rows, (cell) => `"${grouped(cell, ',')}"`)),
  'bars and spaces': (rows) => csv(rows, ' | '),
  capitals: (rows) => csv(rows).toUpperCase(),
  'a title': (rows) => `Trades of March, as of today\n# 3 rows\n,,\n${csv(rows)}`,
  'empty rows': (rows) => `${csv(rows, ',', '\n\n,,,\n')}  \n`,
  'a delimiter after each row': (rows) => csv(rows, '\t', '\t\n'),
  'a column of remarks over two lines': (rows) =>
    csv(rows.map((cells) => [...cells, '"see\n""notes"", p. x"'])),
  'whole numbers with a point': (rows) => csv(eachCell(rows, (cell) => cell.replace(/^\d+$/, '$&.0'))),
  exponents: (rows) =>
    csv(
      eachCell(rows, (cell) =>
        /^\d+\.\d+$|^400\d$/.test(cell) ? Number(cell).toExponential().toUpperCase() : cell,
      ),
    ),
};

const HEADED_CHANGES = {
  'repeated headers': ([header, ...rows]) => csv(rows.flatMap((cells) => [header, cells])),
  'columns in reverse': (rows) => csv(rows.map((cells) => cells.toReversed())),
  'an index column': (rows) => csv(rows.map((cells, index) => [index === 0 ? '' : index - 1, ...cells])),
  'a second header in another order': ([header, first, ...rest]) =>
    csv([header, first, ...[header, ...rest].map((cells) => cells.toReversed())]),
};

const iso = (seconds) => new Date(seconds * 1000).toISOString();
const local = (locale, timeZone, options) => (seconds) =>
  `"${new Date(seconds * 1000).toLocaleString(locale, { timeZone, ...options })}"`;
const TIMES = [
  ['ISO 8601', iso, {}],
  ['HTTP', (seconds) => `"${new Date(seconds * 1000).toUTCString()}"`, {}],
  ['pandas', (seconds) => iso(seconds).replace('T', ' ').replace('Z', '+00:00'), {}],
  ['no zone', (seconds) => iso(seconds).slice(0, 19), { timezone: 'UTC' }],
  ['American', local('en-US', 'America/New_York'), { timezone: 'America/New_York' }],
  ['British', local('en-GB', 'Asia/Kolkata'), { timezone: '+05:30' }],
  ['German', local('de-DE', 'Europe/Berlin'), { timezone: 'Europe/Berlin' }],
];

describe.each(Object.entries(LAYOUTS))('%s CSV reads the same', (_, layout) => {
  let clean;
  beforeAll(async () => {
    clean = await read(csv(tableOf(layout)));
    const expected = TRADES.map(({ price, quantity, seconds }) => ({
      price,
      quantity,
      timestampMicros: seconds * 1e6,
    }));
    expect(clean).toMatchObject({ trades: expected, unreadable: [] });
  });
  test.each(Object.entries({ ...CHANGES, ...(layout.header && HEADED_CHANGES) }))(
    'with %s',
    async (_, change) => {
      expect(await read(change(tableOf(layout)))).toEqual(clean);
    },
  );
  test.each(TIMES)('with %s times', async (_, spellTime, hints) => {
    expect(await read(csv(tableOf(layout, spellTime)), hints)).toEqual(clean);
  });
  test.each([
    ['no time zone. Give --timezone', (seconds) => iso(seconds).slice(0, 19)],
    ['Give --date-order.*Give --timezone', () => '01/02/2024 10:00:00'],
    [
      '"1.71043E\\+\\d+" has been rounded',
      (seconds, perSecond) => (seconds * perSecond).toExponential(5).toUpperCase(),
    ],
    ['has no seconds', () => '3/14/2024 15:00'],
  ])('or is refused: %s', async (cause, spellTime) => {
    await expect(read(csv(tableOf(layout, spellTime)))).rejects.toThrow(new RegExp(cause));
  });
});

const HEADER = 'venue;time;price;size;id\n';

test.each([
  ['trade id "3,34477E\\+09" has been rounded', 'x;1710428400;1,5;2;3,34477E+09\n'],
  ["spreadsheet's count of days", 'x;45365,625;1,5;2;1\n'],
  ['time "00:01.5" has been rounded', 'x;00:01.5;1.5;2;1\n'],
  ['time "1710430000000" has been rounded', 'x;1710430000000;1.5;2;1\n'.repeat(10)],
  ['"1,234" may have decimals or thousands', 'x;1710428400;1,234;2;1\n'],
  ['"1.234" may have decimals or thousands', 'x;1710428400;1.234;2;1\n'],
  ['"90.070.000" beside "0.05000000"', 'x;1710428400;90.070.000;0.05000000;1\n'.repeat(2)],
  ['"90.070.000", so its decimal mark is unclear', 'x;1710428400;90.070.000;110.000.000;1\n'],
])('a file is refused with: %s', async (cause, rows) => {
  await expect(read(HEADER + rows)).rejects.toThrow(new RegExp(cause));
});

test('--date-order settles which day it is', async () => {
  const dayOf = async (dateOrder) =>
    iso(
      (await read(`${HEADER}x;10/02/24 10:00:00 UTC;1.5;2;1\n`, { dateOrder })).trades[0].timestampMicros /
        1e6,
    );
  expect(await Promise.all(['dmy', 'mdy', 'ymd'].map(dayOf))).toEqual(
    ['2024-02-10', '2024-10-02', '2010-02-24'].map((day) => `${day}T10:00:00.000Z`),
  );
});

test('a --date-order that the dates go against is refused', async () => {
  await expect(read(`${HEADER}x;3/14/2024 10:00:00Z;1.5;2;1\n`, { dateOrder: 'dmy' })).rejects.toThrow(
    'All do as mdy',
  );
});

test('a row that goes against the spelling of its file is not guessed at', async () => {
  const good = 'x;1710428400;1.5;2;1\n'.repeat(5);
  const odd = ['x;1710428400;1,5;2;1', 'x;2024-03-14 15:00:00;1.5;2;1', 'x;1710428400;1.5;2;1.23457E+11'];
  expect(await read(HEADER + good + odd.join('\n'))).toMatchObject({
    trades: [...Array(5).fill({ price: '1.5' }), { price: 'malformed' }],
    unreadable: [
      { detail: expect.stringMatching('no time zone') },
      { detail: expect.stringMatching('rounded') },
    ],
  });
});

test('times with exponents are exact when some of them show every digit', async () => {
  const { trades } = await read(`${HEADER}x;1.7104284E+12;1.5;2;1\nx;1.710428400001E+12;1.5;2;2\n`);
  expect(trades.map(({ timestampMicros }) => timestampMicros)).toEqual([1710428400000000, 1710428400001000]);
});

test("a column of symbols added to a venue's layout beats the file's name", async () => {
  const rows = tableOf(LAYOUTS['Binance aggregates']).map((cells, row) => [
    ...cells,
    ['symbol', 'ETHUSDT'][row] ?? 'SOLUSDT',
  ]);
  expect((await read(csv(rows))).trades.map(({ symbol }) => symbol)).toEqual([
    'ETHUSDT',
    'SOLUSDT',
    'SOLUSDT',
  ]);
});

test("full-width letters in a file's name or rows are the plain market", async () => {
  const named = await read(csv(tableOf(LAYOUTS['Binance trades'])), {}, 'ＥＴＨＵＳＤＴ.csv');
  const stated = await read('venue,symbol,time,price,size\nx,ＥＴＨ－ＵＳＤＴ,1710428400,1.5,2\n');
  expect([named, stated].map(({ trades }) => trades[0].symbol)).toEqual(['ETHUSDT', 'ETHUSDT']);
});

test('a row may span 100 lines, and the lines of a longer one are each rejected', async () => {
  const row = (id, lineCount) => `x;1710428400;1.5;2;${id};"${'note\n'.repeat(lineCount - 1)}end"\n`;
  const content = `venue;time;price;size;id;remark\n${row(1, 1)}${row(2, 100)}${row(3, 101)}${row(4, 1)}`;
  for (const blockBytes of [64, 1 << 20]) {
    const { trades, unreadable } = await readTrades(scratch.file('BTCUSD.csv', content), {}, blockBytes);
    expect(trades.map(({ textId, line }) => [textId, line])).toEqual([
      ['1', 2],
      ['2', 3],
      ['4', 204],
    ]);
    expect(unreadable).toHaveLength(101);
    expect(unreadable[0]).toEqual({ line: 103, detail: 'its quotes do not match' });
  }
});

test('text in Windows-1252 keeps its letters', async () => {
  const { trades } = await read(Buffer.from(`${HEADER}x;1710428400;1.5;2;caf\xe9\x80\n`, 'latin1'));
  expect(trades).toMatchObject([{ textId: 'café€' }]);
});
