import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { useAlerts, useCandles } from '../api/live-list';
import { usePolled } from '../api/repeat';
import { get } from '../api/request';
import type { Candle, Gap, Market, Page } from '../api/rows';
import { setUpCandles, type CandleData } from '../charts/candles';
import { ChartFrame, secondsOf } from '../charts/frame';
import { AlertList } from '../parts/alert-list';
import { Badge, Panel, Rows } from '../parts/panel';
import { marketId, MarketPicker, marketText, TimeframePicker } from '../parts/pickers';
import { Table, type Column } from '../parts/table';
import { amountText, mostDecimals, timeText } from '../text';
import type { MarketPageProps } from './props';

const LISTED_ROWS = 10;
const GAPS_EVERY_MS = 3000;

export function ChartPage({ markets, market, timeframe }: MarketPageProps): VNode {
  const { exchange, symbol } = market;
  const candles = useCandles(market, timeframe);
  const alerts = useAlerts({ exchange, symbol }, 1000);
  const from = candles.value?.at(0)?.window_start;
  const gaps = usePolled((signal) => unfilledGaps(market, from, signal), GAPS_EVERY_MS, [
    exchange,
    symbol,
    from,
  ]);
  // The markers go back as far as the candles do.
  useEffect(() => {
    if (from !== undefined && (alerts.value?.at(0)?.event_time ?? '') > from) alerts.loadOlder();
  }, [from, alerts.value]);

  const data = useMemo((): CandleData => {
    const held = candles.value ?? [];
    const prices = held.flatMap((each) => [
      each.open_price,
      each.high_price,
      each.low_price,
      each.close_price,
    ]);
    return {
      candles: held,
      alerts: alerts.value ?? [],
      gaps: gaps.value ?? [],
      priceDecimals: mostDecimals(prices),
    };
  }, [candles.value, alerts.value, gaps.value]);
  const [pointed, setPointed] = useState<number>();
  const shown =
    data.candles.findLast((candle) => secondsOf(candle.window_start) === pointed) ?? data.candles.at(-1);

  return (
    <>
      <div class="toolbar">
        <MarketPicker label="Market" markets={markets} chosen={market} />
        <TimeframePicker chosen={timeframe} />
      </div>
      <section class="panel stage" aria-label="Candles">
        <Rows of={candles} empty={`${marketText(market)} has no ${timeframe} candles yet.`}>
          {() => (
            <>
              {shown && <Readout candle={shown} decimals={data.priceDecimals} />}
              <ChartFrame
                key={`${marketId(market)} ${timeframe}`}
                label={`${timeframe} candles of ${marketText(market)}`}
                data={data}
                setUp={setUpCandles}
                onNearStart={candles.loadOlder}
                onPoint={setPointed}
              />
              <ul class="key">
                <li class="incomplete">Incomplete</li>
                <li class="gap">Missing trades</li>
                <li class="whale">Whale buy or sale</li>
              </ul>
            </>
          )}
        </Rows>
      </section>
      <div class="pair">
        <Panel title="Latest candles">
          <Rows of={candles} empty="None yet.">
            {(rows) => <LatestCandles candles={rows.slice(-LISTED_ROWS)} decimals={data.priceDecimals} />}
          </Rows>
        </Panel>
        <Panel title="Latest alerts">
          <Rows of={alerts} empty="None for this market.">
            {(rows) => <AlertList alerts={rows.slice(-LISTED_ROWS / 2)} />}
          </Rows>
        </Panel>
      </div>
    </>
  );
}

async function unfilledGaps(
  { exchange, symbol }: Market,
  from: string | undefined,
  signal: AbortSignal,
): Promise<Gap[]> {
  if (from === undefined) return [];
  const { data } = await get<Page<Gap>>(
    'gaps',
    { exchange, symbol, from, order: 'desc', limit: '10000' },
    signal,
  );
  return data.filter(({ status }) => status !== 'filled');
}

function Readout({ candle, decimals }: { readonly candle: Candle; readonly decimals: number }): VNode {
  const values = [
    ['Open', amountText(candle.open_price, decimals)],
    ['High', amountText(candle.high_price, decimals)],
    ['Low', amountText(candle.low_price, decimals)],
    ['Close', amountText(candle.close_price, decimals)],
    ['Volume', amountText(candle.volume)],
    ['Trades', amountText(candle.trade_count)],
  ];
  return (
    <div class="readout">
      <div>
        <time dateTime={candle.window_start}>{timeText(candle.window_start, 'minute')}</time>
      </div>
      {values.map(([name, value]) => (
        <div>
          <span>{name}</span> <b>{value}</b>
        </div>
      ))}
      <div class="state">{!candle.complete && <Badge tone="warn">incomplete</Badge>}</div>
    </div>
  );
}

function LatestCandles({
  candles,
  decimals,
}: {
  readonly candles: readonly Candle[];
  readonly decimals: number;
}): VNode {
  const volumeDecimals = mostDecimals(candles.map(({ volume }) => volume));
  const start = ({ window_start: time, complete }: Candle): VNode => (
    <span class={complete ? undefined : 'incomplete'} title={complete ? undefined : 'Incomplete'}>
      {timeText(time, 'minute').slice(5)}
    </span>
  );
  const columns: Column<Candle>[] = [
    { title: 'Start', cell: start },
    { title: 'Open', cell: (candle) => amountText(candle.open_price, decimals), kind: 'number minor' },
    { title: 'High', cell: (candle) => amountText(candle.high_price, decimals), kind: 'number minor' },
    { title: 'Low', cell: (candle) => amountText(candle.low_price, decimals), kind: 'number minor' },
    { title: 'Close', cell: (candle) => amountText(candle.close_price, decimals), kind: 'number' },
    { title: 'Volume', cell: (candle) => amountText(candle.volume, volumeDecimals), kind: 'number' },
    { title: 'Trades', cell: (candle) => amountText(candle.trade_count), kind: 'number minor' },
  ];
  return <Table label="Latest candles" columns={columns} rows={candles.toReversed()} />;
}
