import { useRef } from 'preact/hooks';
import type { Choices } from '../state/address';
import { rowsIn } from './events';
import { useRepeated, useStateFor, type Loaded } from './repeat';
import { get, request } from './request';
import type { Alert, Candle, Market, Page } from './rows';

const RECONNECT_MS = 1000;

interface Source<Row> {
  readonly route: string;
  readonly filters: Choices;
  /** What the stream takes besides the filters. */
  readonly stream: Choices;
  readonly pageRows: number;
  readonly idOf: (row: Row) => string;
  readonly timeOf: (row: Row) => string;
  /** When the row was last written. */
  readonly versionOf: (row: Row) => string;
}

/** The rows are oldest first. */
export interface LiveList<Row> extends Loaded<readonly Row[]> {
  readonly hasOlder: boolean;
  readonly loadOlder: () => void;
}

export function useCandles({ exchange, symbol }: Market, timeframe: string): LiveList<Candle> {
  return useLiveList<Candle>({
    route: `ohlcv/${encodeURIComponent(timeframe)}`,
    filters: { exchange, symbol },
    stream: { events: 'candle', timeframe },
    pageRows: 500,
    idOf: (candle) => candle.window_start,
    timeOf: (candle) => candle.window_start,
    versionOf: (candle) => candle.updated_at,
  });
}

export function useAlerts(filters: Choices, pageRows: number): LiveList<Alert> {
  return useLiveList<Alert>({
    route: 'alerts',
    filters,
    stream: { events: 'alert' },
    pageRows,
    idOf: (alert) => alert.alert_id,
    timeOf: (alert) => alert.event_time,
    versionOf: (alert) => alert.detected_at,
  });
}

/** The newest page of a list, kept up by the stream. After a break it starts afresh, since anything may have changed. */
function useLiveList<Row>(source: Source<Row>): LiveList<Row> {
  const { route, filters, stream, pageRows } = source;
  const inputs = [route, JSON.stringify(filters)];
  const [page, update] = useStateFor<Page<Row>>(inputs);
  const connection = useRef<{ signal: AbortSignal; askedFor?: string }>(undefined);
  const load = (cursor: string | undefined, signal: AbortSignal): Promise<Page<Row>> =>
    get(route, { ...filters, order: 'desc', limit: String(pageRows), cursor }, signal);

  const follow = async (outer: AbortSignal): Promise<void> => {
    const controller = new AbortController();
    const signal = AbortSignal.any([outer, controller.signal]);
    try {
      // The stream opens first, so that no change falls between the two.
      const events = await request('stream', { ...filters, ...stream }, signal);
      const { data, next } = await load(undefined, signal);
      connection.current = { signal };
      update(() => ({ data: data.toReversed(), next }));
      for await (const rows of rowsIn<Row>(events, signal))
        if (rows.length > 0)
          update((held) => held && { ...held, data: merged(source, held.data, news(source, held, rows)) });
    } finally {
      controller.abort();
    }
  };

  const loadOlder = (): void => {
    const [open, cursor] = [connection.current, page?.next];
    if (open === undefined || typeof cursor !== 'string' || open.askedFor === cursor) return;
    open.askedFor = cursor;
    load(cursor, open.signal).then(
      ({ data, next }) =>
        update((held) => (held?.next === cursor ? { data: merged(source, held.data, data), next } : held)),
      () => (open.askedFor = undefined),
    );
  };
  const refusal = useRepeated(follow, RECONNECT_MS, inputs);
  return { value: page?.data, refusal, hasOlder: typeof page?.next === 'string', loadOlder };
}

/** A row from before those held would leave a hole, and comes with its own page. */
function news<Row>({ timeOf }: Source<Row>, { data, next }: Page<Row>, rows: readonly Row[]): readonly Row[] {
  return next === null ? rows : rows.filter((row) => Date.parse(timeOf(row)) >= Date.parse(timeOf(data[0])));
}

function merged<Row>(
  { idOf, timeOf, versionOf }: Source<Row>,
  held: readonly Row[],
  more: readonly Row[],
): Row[] {
  const rows = new Map(held.map((row) => [idOf(row), row]));
  for (const row of more) {
    const known = rows.get(idOf(row));
    if (known === undefined || Date.parse(versionOf(row)) >= Date.parse(versionOf(known)))
      rows.set(idOf(row), row);
  }
  const timed = [...rows.values()].map((row) => ({ row, ms: Date.parse(timeOf(row)) }));
  return timed.sort((a, b) => a.ms - b.ms).map(({ row }) => row);
}
