import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { useCandles } from '../api/live-list';
import { usePolled } from '../api/repeat';
import { get } from '../api/request';
import type { Market, Page, Spread } from '../api/rows';
import { ChartFrame, secondsOf } from '../charts/frame';
import { setUpSpread, spreadPoints } from '../charts/spread';
import { Badge, Panel, Rows } from '../parts/panel';
import { marketId, MarketPicker, marketText, TimeframePicker } from '../parts/pickers';
import { Table, type Column } from '../parts/table';
import { amountText, mostDecimals, percentText, timeText, venueText } from '../text';
import { chosenMarket, type MarketPageProps } from './props';

const LISTED_ROWS = 10;
const MATCHES_EVERY_MS = 2000;

export function SpreadPage({ markets, market, timeframe, choices }: MarketPageProps): VNode {
  const base = markets.find((each) => marketId(each) === marketId(market))?.base_asset;
  const others = markets.filter(
    (each) =>
      marketId(each) !== marketId(market) &&
      (each.symbol === market.symbol || (base && each.base_asset === base)),
  );
  // The nearest name first, so that USDT is held against USDT or USD, and not against EUR.
  const nearest = others.toSorted(
    (a, b) => likeness(b.symbol, market.symbol) - likeness(a.symbol, market.symbol),
  );
  const other =
    choices.symbol_b === undefined
      ? nearest.at(0)
      : chosenMarket(markets, choices.exchange_b, choices.symbol_b);
  return (
    <>
      <div class="toolbar">
        <MarketPicker label="Market" markets={markets} chosen={market} />
        {other && <MarketPicker label="Against" markets={others} chosen={other} suffix="_b" />}
        <TimeframePicker chosen={timeframe} />
      </div>
      {other === undefined ? (
        <section class="panel stage">
          <p class="notice">
            A spread needs the same asset in two markets, and only {marketText(market)} has{' '}
            {base ?? market.symbol}.
          </p>
        </section>
      ) : (
        <Pair
          key={`${marketId(market)} ${marketId(other)} ${timeframe}`}
          a={market}
          b={other}
          timeframe={timeframe}
        />
      )}
    </>
  );
}

function likeness(a: string, b: string): number {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return shared + Number(a === b);
}

function Pair({
  a,
  b,
  timeframe,
}: {
  readonly a: Market;
  readonly b: Market;
  readonly timeframe: string;
}): VNode {
  const sides = [useCandles(a, timeframe), useCandles(b, timeframe)];
  const [candlesA, candlesB] = sides.map(({ value }) => value);
  const points = useMemo(
    () => candlesA && candlesB && spreadPoints(candlesA, candlesB),
    [candlesA, candlesB],
  );
  const [pointed, setPointed] = useState<number>();
  const shown = points?.findLast((point) => secondsOf(point.a.window_start) === pointed) ?? points?.at(-1);
  const [nameA, nameB] =
    a.exchange === b.exchange ? [a.symbol, b.symbol] : [a.exchange, b.exchange].map(venueText);

  const pair = { symbol: `${a.symbol},${b.symbol}`, exchange: `${a.exchange},${b.exchange}` };
  const matches = usePolled(
    async (signal) =>
      (await get<Page<Spread>>('spread', { ...pair, order: 'desc', limit: String(LISTED_ROWS) }, signal))
        .data,
    MATCHES_EVERY_MS,
    [],
  );
  const decimals = mostDecimals((matches.value ?? []).flatMap((row) => [row.price_a, row.price_b]));
  const columns: Column<Spread>[] = [
    { title: 'Date', cell: (row) => row.timestamp.slice(0, 10), kind: 'minor' },
    { title: 'Time', cell: (row) => timeText(row.timestamp, 'millisecond').slice(11) },
    { title: nameA, cell: (row) => amountText(row.price_a, decimals), kind: 'number' },
    { title: nameB, cell: (row) => amountText(row.price_b, decimals), kind: 'number' },
    { title: 'Difference', cell: (row) => amountText(row.spread, decimals), kind: 'number minor' },
    { title: 'Spread', cell: (row) => percentText(Number(row.spread_pct)), kind: 'number' },
  ];
  return (
    <>
      <section class="panel stage" aria-label="Spread">
        <Rows
          of={{ value: points, refusal: sides[0].refusal ?? sides[1].refusal }}
          empty="These markets have not traded in the same window lately."
        >
          {(rows) => (
            <>
              {shown && (
                <div class="readout">
                  <div>
                    <time dateTime={shown.a.window_start}>{timeText(shown.a.window_start, 'minute')}</time>
                  </div>
                  <div>
                    <span>Spread</span> <b>{percentText(shown.percent)}</b>
                  </div>
                  <div class="wide">
                    <span>{nameA} vwap</span> <b>{amountText(shown.a.vwap)}</b>
                  </div>
                  <div class="wide">
                    <span>{nameB} vwap</span> <b>{amountText(shown.b.vwap)}</b>
                  </div>
                  <div class="state">{!shown.complete && <Badge tone="warn">incomplete</Badge>}</div>
                </div>
              )}
              <ChartFrame
                label={`${marketText(a)} against ${marketText(b)}`}
                data={rows}
                setUp={setUpSpread}
                onNearStart={() => sides.forEach((side) => side.loadOlder())}
                onPoint={setPointed}
              />
              <ul class="key">
                <li>Above zero, {nameA} is dearer</li>
                <li class="incomplete-line">Incomplete</li>
              </ul>
            </>
          )}
        </Rows>
      </section>
      <Panel title="Latest trades, each beside the other market's last">
        <Rows of={matches} empty="No two trades are within a second of each other.">
          {(rows) => <Table label="Matched trades" columns={columns} rows={rows} />}
        </Rows>
      </Panel>
    </>
  );
}
