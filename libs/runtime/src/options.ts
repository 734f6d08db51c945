import {
  AMOUNT,
  parseDuration,
  parseExchange,
  parseIsoTime,
  parseEpochTime,
  parseMarket,
  parsePositiveDecimal,
  TickbergError,
} from '@tickberg/schema';
import { InvalidArgumentError, type Command } from 'commander';

function parser<Value>(
  parse: (text: string) => Value | undefined,
  expected: string,
): (text: string) => Value {
  return (text) => {
    const value = parse(text);
    if (value === undefined) throw new InvalidArgumentError(`Expected ${expected}.`);
    return value;
  };
}

const A_SYMBOL = 'a symbol such as BTCUSDT or BTC/USD';

export const toExchange = parser(parseExchange, 'a venue such as binance or kraken');
/** As the tables spell it. */
export const toSymbol = parser((text) => parseMarket(text)?.symbol, A_SYMBOL);
/** As given, which may show where base and quote meet. */
export const toSpelling = parser((text) => parseMarket(text) && text, A_SYMBOL);
export const toDuration = parser(parseDuration, 'a duration such as 30s, 5m or 1h');
export const toCount = parser(
  (text) => (/^[1-9]\d{0,14}$/.test(text) ? Number(text) : undefined),
  'a whole number above 0',
);
export const toTime = parser((text) => {
  // Fewer digits would be a date like 20240101, or a year, and not a time in 1970.
  const micros = /^\d{10}/.test(text) ? parseEpochTime(text) : parseIsoTime(text);
  return micros !== undefined && Math.abs(micros) < 8e18 ? micros : undefined;
}, 'a UTC time such as 2024-10-27 or 2024-10-27T12:00:00Z');

/** As an unscaled `AMOUNT`. */
export const toPercent = parser((text) => {
  const percent = /^0(\.0*)?$/.test(text) ? 0n : parsePositiveDecimal(text, AMOUNT);
  return typeof percent === 'bigint' ? percent : undefined;
}, 'a percentage such as 0.5');
export const toTolerance = parser((text) => {
  const micros = parseDuration(text);
  return micros !== undefined && micros <= 3600e6 ? micros : undefined;
}, 'a duration of at most 1h, such as 250ms or 5s');

/** One value, or two with a comma between. */
export function oneOrTwo(parse: (text: string) => string): (text: string) => string[] {
  return (text) => {
    const values = text.split(',');
    if (values.length > 2) throw new InvalidArgumentError('Expected one value, or two with a comma between.');
    return values.map(parse);
  };
}

/** The range of `--from` and `--to`. */
export function rangeOf({ from, to }: { readonly from?: number; readonly to?: number }): {
  fromMicros: number | undefined;
  toMicros: number | undefined;
} {
  if ((from ?? -Infinity) > (to ?? Infinity)) throw new TickbergError('usage', '--from is later than --to.');
  return { fromMicros: from, toMicros: to };
}

export function withExample(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    'after',
    `\nExample:\n${examples.map((example) => `  tickberg ${example}`).join('\n')}`,
  );
}

export const toPort = parser(
  (text) => (/^\d{1,5}$/.test(text) && Number(text) < 65_536 ? Number(text) : undefined),
  'a port number',
);
