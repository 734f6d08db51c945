import { didYouMean, hasKnownQuote, parseExchange, TickbergError } from '@tickberg/schema';
import { sideOf } from '../fields';
import { plainName, type Rows } from '../layouts/table';
import type { FileHints } from '../sample';

const words = (text: string): string[] => text.split(/\s+/);

/** The usual names of each field's column, the surest first. */
export const USUAL_NAMES = {
  time: words(`timestamp time tradetime transacttime transactiontime exchangetime exchangetimestamp timeexchange
    ts datetime executedat createdat createdtime tsevent unix epoch date T`),
  date: words('date tradedate day'),
  price: words('price tradeprice px execprice executionprice fillprice rate p'),
  quantity: words(
    'quantity qty size baseamount basevolume baseqty tradesize execqty executed filled sz amount volume vol q',
  ),
  side: words('side takerside aggressorside aggressor direction tradeside buysell type'),
  makerSide: words('makerside'),
  buyerIsMaker: words('buyerismaker isbuyermaker buyermaker m'),
  id: words('tradeid id tid matchid trdmatchid execid transactionid'),
  firstId: words('firstid firsttradeid'),
  lastId: words('lastid lasttradeid'),
  symbol: words(`symbol pair market ticker instrument instrumentname instid productid product currencypair
    tradingpair sym`),
  exchange: words('exchange venue'),
};
export type Field = keyof typeof USUAL_NAMES;

const FIELDS = Object.keys(USUAL_NAMES) as Field[];
const SIDE_FIELDS: readonly Field[] = ['side', 'makerSide', 'buyerIsMaker'];
/** Where a file has two of these, one is in the quote asset, and custom does not say which. */
const VAGUE_QUANTITIES = words('amount volume vol');
/** What a time's name may end in: `timestamp_ms`, `Date(UTC)`. */
const TIME_SUFFIX = /(utc|gmt|[mun]?s|sec|seconds|millis|micros|nanos)$/;

/** Reads `price=px,quantity=sz`. A field may go by any of its usual names. */
export function parseColumnMap(text: string): Record<string, string> {
  const pairs = text.split(',').map((pair) => {
    const [, key, column] = /^([^=]+)=(.*)$/.exec(pair) ?? [];
    if (key === undefined)
      throw new TickbergError('usage', '--map takes FIELD=COLUMN pairs, such as price=px,quantity=sz.');
    const name = plainName(key.trim());
    const field =
      FIELDS.find((each) => each.toLowerCase() === name) ??
      FIELDS.find((each) => USUAL_NAMES[each].includes(name));
    if (field !== undefined) return [field, plainName(column.trim())] as const;
    const known = FIELDS.map(flagNameOf);
    throw new TickbergError(
      'usage',
      `--map knows no field ${key}.${didYouMean(key, known) || ` The fields are ${known.join(', ')}.`}`,
    );
  });
  return Object.fromEntries(pairs);
}

/** As `--map` and messages spell it. */
export function flagNameOf(field: string): string {
  return field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** The column of each field: the one that `--map` names, or else the one with a usual name and fitting cells. */
export function chooseColumns(
  header: readonly string[],
  rows: Rows,
  { map = {} }: FileHints,
): Partial<Record<Field, string>> {
  const mapped = mappedColumns(header, map);
  const cellsOf = (name: string): string[] => rows.map((cells) => cells[header.indexOf(name)] ?? '');
  const isClock = (name: string | undefined): boolean =>
    name !== undefined && cellsOf(name).some((cell) => /^\d\d?:\d\d:\d\d/.test(cell));
  const fits = (field: Field, name: string): boolean => {
    if (name === 'type') return cellsOf(name).some((cell) => sideOf(cell) >= 0);
    if (name === 'm') return cellsOf(name).some((cell) => /^(true|false)$/i.test(cell));
    // These may also say `spot`.
    if (name === 'market' || name === 'product') return cellsOf(name).some((cell) => hasKnownQuote(cell));
    return field !== 'exchange' || cellsOf(name).some((cell) => parseExchange(cell) !== undefined);
  };
  const chosen: Partial<Record<Field, string>> = {};
  const isSettled = (field: Field): boolean =>
    SIDE_FIELDS.includes(field)
      ? SIDE_FIELDS.some((each) => each in map || chosen[each] !== undefined)
      : field in map;
  for (const field of FIELDS) {
    const free = header.filter(
      (name) => ![...Object.values(mapped), ...Object.values(chosen)].includes(name),
    );
    const named = (usual: string): string[] =>
      free.filter(
        (name) =>
          name === usual || (['time', 'date'].includes(field) && name.replace(TIME_SUFFIX, '') === usual),
      );
    if (field === 'date' && !('date' in map) && !isClock(chosen.time)) continue;
    const name = isSettled(field)
      ? mapped[field]
      : USUAL_NAMES[field].flatMap(named).find((each) => fits(field, each));
    if (name !== undefined) chosen[field] = name;
  }
  return chosen;
}

/** What `--map` says of the columns that the header has. */
function mappedColumns(
  header: readonly string[],
  map: Readonly<Record<string, string>>,
): Partial<Record<string, string>> {
  const columnOf = (name: string): string | undefined =>
    header.find((each) => each === name) ??
    header.find((each) => each.toLowerCase() === name.toLowerCase()) ??
    header[Number(name) - 1];
  return Object.fromEntries(
    Object.entries(map).map(([field, name]) => [field, name === '' ? undefined : columnOf(name)]),
  );
}

/** Why the columns that `chooseColumns` gives may not be the right ones, with the flag that settles it. */
export function doubtAbout(header: readonly string[], rows: Rows, hints: FileHints): string | undefined {
  const chosen = chooseColumns(header, rows, hints);
  const { map = {} } = hints;
  const all = `Its columns are ${header
    .filter((name) => name !== '')
    .slice(0, 40)
    .join(', ')}`;
  const absent = Object.keys(map).find((field) => map[field] !== '' && !(field in chosen));
  if (absent !== undefined) return `--map names the column ${map[absent]}, which it does not have. ${all}`;
  const missing = (['time', 'price', 'quantity'] as const).filter((field) => chosen[field] === undefined);
  if (missing.length > 0)
    return `no column is known as its ${missing.join(' or ')}. ${all}. Give --map ${missing.map((field) => `${field}=COLUMN`).join()}`;
  const vague = header.filter((name) => VAGUE_QUANTITIES.includes(name));
  if (!('quantity' in map) && vague.length > 1 && vague.includes(chosen.quantity ?? ''))
    return `either ${vague.join(' or ')} may be its quantity in the base asset. Say which, as in --map quantity=${vague[0]}`;
  const twice = FIELDS.find(
    (field) => header.indexOf(chosen[field] ?? '\0') !== header.lastIndexOf(chosen[field] ?? '\0'),
  );
  return twice && `two of its columns are named ${chosen[twice]}. Rename or remove one`;
}
