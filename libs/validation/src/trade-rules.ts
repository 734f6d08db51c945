import {
  formatTime,
  quoted,
  Side,
  type DecimalCell,
  type Rejection,
  type RejectionReason,
  type TradeDraft,
} from '@tickberg/schema';

export interface RuleContext {
  /** The venue whose table is being written. */
  readonly exchange: string;
  /** The latest time that a trade may have: its arrival plus the allowance for clock skew. */
  readonly latestMicros: number;
  /** Undefined allows all. */
  readonly allowedSymbols: ReadonlySet<string> | undefined;
  readonly allowedExchanges: ReadonlySet<string> | undefined;
}

/** No crypto trade is older than Bitcoin, so an earlier time is in the wrong unit. */
export const EARLIEST_MICROS = Date.UTC(2009, 0, 1) * 1000;
/** Leaves a day's quote volume, a decimal(38,20), room for ten thousand of the largest trade. */
const MAX_QUOTE_AMOUNT = 1e14;

/**
 * The first rule that a trade breaks, or undefined for a valid one. Every trade gets one or the other.
 * A detail never mentions the present, so that the same record always gives the same DLQ row.
 */
export function checkTrade(trade: TradeDraft, context: RuleContext): Rejection | undefined {
  if (trade.malformed !== undefined) return reject('deserialization_failed_or_null_fields', trade.malformed);
  return (
    checkAmounts(trade) ??
    checkMarket(trade, context) ??
    checkSide(trade) ??
    checkTime(trade, context) ??
    checkId(trade) ??
    checkAssetClass(trade)
  );
}

function checkAmounts({ price, quantity }: TradeDraft): Rejection | undefined {
  if (price.problem === undefined && quantity.problem === undefined) {
    if (price.approximate * quantity.approximate < MAX_QUOTE_AMOUNT) return undefined;
    return reject('precision_exceeded', 'price × quantity is 100 trillion or more');
  }
  const amounts: ['price' | 'quantity', DecimalCell][] = [
    ['price', price],
    ['quantity', quantity],
  ];
  for (const [name, { problem, text }] of amounts) {
    if (problem === 'malformed')
      return reject('deserialization_failed_or_null_fields', `${name} ${quoted(text)} is not a number`);
  }
  for (const [name, { problem, text }] of amounts) {
    if (problem === 'missing') return reject(`${name}_is_null`, `there is no ${name}`);
    if (problem === 'not-positive') return reject(`${name}_must_be_positive`, `${name} is ${quoted(text)}`);
  }
  const [name, { text, shape }] = amounts[price.problem === undefined ? 1 : 0];
  return reject(
    'precision_exceeded',
    `${name} ${quoted(text)} does not fit decimal(${shape.precision},${shape.scale})`,
  );
}

function checkMarket(
  { market, spelling, exchange }: TradeDraft,
  context: RuleContext,
): Rejection | undefined {
  if (market === undefined) {
    if (spelling.trim() === '') return reject('symbol_required', 'there is no symbol');
    return reject('symbol_not_allowed', `${quoted(spelling)} is not a symbol`);
  }
  if (context.allowedSymbols?.has(market.symbol) === false) {
    return reject('symbol_not_allowed', `${market.symbol} is not in quality.allowed_symbols`);
  }
  if (exchange !== undefined && exchange !== context.exchange) {
    return reject(
      'exchange_not_allowed',
      `a trade of ${quoted(exchange)} among those of ${context.exchange}; a file holds one venue`,
    );
  }
  if (context.allowedExchanges?.has(context.exchange) === false) {
    return reject('exchange_not_allowed', `${context.exchange} is not in quality.allowed_exchanges`);
  }
  return undefined;
}

function checkSide({ side }: TradeDraft): Rejection | undefined {
  return side === Side.invalid ? reject('invalid_side', 'the side is neither a buy nor a sell') : undefined;
}

function checkTime({ timestampMicros }: TradeDraft, { latestMicros }: RuleContext): Rejection | undefined {
  if (timestampMicros >= EARLIEST_MICROS && timestampMicros <= latestMicros) return undefined;
  if (Number.isNaN(timestampMicros)) return reject('timestamp_is_null', 'there is no time');
  const time = Number.isSafeInteger(timestampMicros) ? formatTime(timestampMicros) : 'the time';
  return timestampMicros > latestMicros
    ? reject('timestamp_in_future', `${time} is later than its arrival by more than quality.clock_skew`)
    : reject('timestamp_too_old', `${time} is before 2009, so its unit is probably wrong`);
}

function checkId({ needsId, tradeNumber, textId }: TradeDraft): Rejection | undefined {
  const isMissing = needsId && Number.isNaN(tradeNumber) && textId === '';
  return isMissing ? reject('message_id_required', 'there is no trade id') : undefined;
}

function checkAssetClass({ assetClass = 'crypto' }: TradeDraft): Rejection | undefined {
  if (assetClass === 'crypto') return undefined;
  return reject('invalid_asset_class', `the asset class is ${quoted(assetClass)}, not crypto`);
}

function reject(reason: RejectionReason, detail: string): Rejection {
  return { reason, detail };
}
