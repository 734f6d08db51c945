import type { VNode } from 'preact';
import type { Market } from '../api/rows';
import { choose } from '../state/address';
import { venueText } from '../text';
import { Link } from './link';

const TIMEFRAMES = ['1m', '5m', '15m', '1h', '4h', '1d'];

interface PickerProps {
  readonly label: string;
  readonly value: string;
  /** Each value with its text. */
  readonly options: readonly (readonly [string, string])[];
  readonly onPick: (value: string) => void;
}

export function Picker({ label, value, options, onPick }: PickerProps): VNode {
  return (
    <label class="picker">
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={(event) => onPick(event.currentTarget.value)}>
        {options.map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function marketId({ exchange, symbol }: Market): string {
  return `${exchange}:${symbol}`;
}

export function marketText({ exchange, symbol }: Market): string {
  return `${symbol} · ${venueText(exchange)}`;
}

interface MarketPickerProps {
  readonly label: string;
  readonly markets: readonly Market[];
  readonly chosen: Market;
  /** After `exchange` and `symbol`, in the URL. */
  readonly suffix?: string;
}

export function MarketPicker({ label, markets, chosen, suffix = '' }: MarketPickerProps): VNode {
  // The URL may name one that is not held.
  const all = new Map([chosen, ...markets].map((market) => [marketId(market), market]));
  const options = [...all].map(([id, market]) => [id, marketText(market)] as const);
  const pick = (id: string): void =>
    choose({
      exchange_b: undefined,
      symbol_b: undefined,
      [`exchange${suffix}`]: all.get(id)?.exchange,
      [`symbol${suffix}`]: all.get(id)?.symbol,
    });
  options.sort(([, a], [, b]) => a.localeCompare(b));
  return <Picker label={label} value={marketId(chosen)} options={options} onPick={pick} />;
}

export function TimeframePicker({ chosen }: { readonly chosen: string }): VNode {
  return (
    <nav class="segments" aria-label="Timeframe">
      {[...new Set([...TIMEFRAMES, chosen])].map((timeframe) => (
        <Link key={timeframe} to={{ timeframe }} isCurrent={timeframe === chosen}>
          {timeframe}
        </Link>
      ))}
    </nav>
  );
}
