import type { VNode } from 'preact';
import { usePolled } from '../api/repeat';
import { get } from '../api/request';
import type { Feed, Gap, Health, HeldMarket, Page, Status, TableStatus } from '../api/rows';
import { Link } from '../parts/link';
import { Badge, Panel, Rows } from '../parts/panel';
import { marketText } from '../parts/pickers';
import { Table, type Column } from '../parts/table';
import { amountText, durationText, sizeText, timeText, venueText } from '../text';
import { Rejections } from './rejections';

const EVERY_MS = 2000;
const LISTED_GAPS = 20;
/** Where the Prometheus rules warn and page. */
const [SLOW_MS, LATE_MS] = [120_000, 300_000];
const GAP_TONES: Readonly<Record<string, string>> = {
  open: 'warn',
  filled: 'good',
  unfillable: 'bad',
  deleted: 'plain',
};

const TABLE_COLUMNS: readonly Column<TableStatus>[] = [
  { title: 'Table', cell: ({ table }) => table },
  { title: 'Rows/s', cell: (row) => amountText((row.rows_per_minute / 60).toFixed(1)), kind: 'number' },
  { title: 'Lag', cell: ({ lag_ms: ms }) => lag(ms), kind: 'number' },
  {
    title: 'New rows',
    cell: ({ freshness_ms: ms }) => (ms === null ? '–' : `${durationText(ms)} ago`),
    kind: 'number',
  },
  { title: 'Rows', cell: ({ rows }) => amountText(rows), kind: 'number minor' },
  { title: 'Files', cell: ({ files }) => amountText(files), kind: 'number minor' },
  { title: 'Size', cell: ({ bytes }) => sizeText(bytes), kind: 'number minor' },
];

const GAP_COLUMNS: readonly Column<Gap>[] = [
  {
    title: 'Market',
    cell: ({ exchange, symbol }) => (
      <Link to={{ page: undefined, exchange, symbol }}>{marketText({ exchange, symbol })}</Link>
    ),
  },
  {
    title: 'Status',
    cell: ({ status, note }) => (
      <span title={note ?? undefined}>
        <Badge tone={GAP_TONES[status]}>{status}</Badge>
      </span>
    ),
  },
  { title: 'Trades', cell: (gap) => amountText(gap.trade_count), kind: 'number' },
  { title: 'From', cell: (gap) => timeText(gap.from_timestamp), kind: 'minor' },
  {
    title: 'Lasting',
    cell: (gap) => durationText(Date.parse(gap.to_timestamp) - Date.parse(gap.from_timestamp)),
    kind: 'number minor',
  },
];

interface Venue {
  readonly exchange: string;
  readonly feed: Feed | undefined;
  readonly newestMs: number;
}

const VENUE_COLUMNS: readonly Column<Venue>[] = [
  { title: 'Venue', cell: ({ exchange }) => venueText(exchange) },
  { title: 'Sockets', cell: ({ feed }) => sockets(feed) },
  {
    title: 'Newest trade',
    cell: ({ newestMs }) => (newestMs > 0 ? `${durationText(Date.now() - newestMs)} ago` : '–'),
    kind: 'number',
  },
  ...(['reconnects', 'frames', 'dropped_frames'] as const).map((name, index): Column<Venue> => ({
    title: ['Reconnects', 'Frames', 'Dropped'][index],
    cell: ({ feed }) => (feed === undefined ? '–' : amountText(feed[name])),
    kind: 'number minor',
  })),
];

export function PipelinePage({ markets }: { readonly markets: readonly HeldMarket[] }): VNode {
  const { value: status, refusal } = usePolled((signal) => get<Status>('status', {}, signal), EVERY_MS, []);
  const health = usePolled(
    async (signal) => (await (await fetch('health', { signal })).json()) as Health,
    EVERY_MS,
    [],
  );
  const gaps = usePolled(latestGaps, EVERY_MS, []);
  const troubles = Object.entries(health.value?.parts ?? {}).filter(([, state]) => state !== 'ok');
  return (
    <>
      {troubles.map(([part, problem]) => (
        <p key={part} class="banner" role="alert">
          <b>{part}</b>: {problem}
        </p>
      ))}
      <div class="pair">
        <Panel title="Layers">
          <Rows of={{ value: status?.data, refusal }} empty="The warehouse has no tables yet.">
            {(rows) => <Table label="Tables" columns={TABLE_COLUMNS} rows={rows} />}
          </Rows>
        </Panel>
        <div class="stack">
          <Panel title="Connections">
            <Rows
              of={{ value: status && venuesOf(markets, status.feeds), refusal }}
              empty="No venue is being captured."
            >
              {(rows) => <Table label="Venues" columns={VENUE_COLUMNS} rows={rows} />}
            </Rows>
          </Panel>
          <Panel title="Gaps">
            <Rows of={gaps} empty="No trade is missing.">
              {(rows) => <Table label="Gaps" columns={GAP_COLUMNS} rows={rows} />}
            </Rows>
          </Panel>
          <Rejections tables={{ value: status?.data, refusal }} />
        </div>
      </div>
    </>
  );
}

/** Those that are still open come first, however old. */
async function latestGaps(signal: AbortSignal): Promise<Gap[]> {
  const latest = async (status: string): Promise<readonly Gap[]> =>
    (await get<Page<Gap>>('gaps', { status, order: 'desc', limit: String(LISTED_GAPS) }, signal)).data;
  return (await Promise.all(['open', 'unfillable', 'deleted', 'filled'].map(latest)))
    .flat()
    .slice(0, LISTED_GAPS);
}

function venuesOf(markets: readonly HeldMarket[], feeds: readonly Feed[]): Venue[] {
  return [...new Set([...feeds, ...markets].map(({ exchange }) => exchange))].sort().map((exchange) => {
    const times = markets.flatMap((market) =>
      market.exchange === exchange ? (market.last_timestamp ?? []) : [],
    );
    return {
      exchange,
      feed: feeds.find((feed) => feed.exchange === exchange),
      newestMs: Math.max(0, ...times.map(Date.parse)),
    };
  });
}

function sockets(feed: Feed | undefined): VNode {
  if (feed === undefined) return <Badge tone="plain">not in this process</Badge>;
  return feed.connections === 0 ? (
    <Badge tone="bad">down</Badge>
  ) : (
    <Badge tone="good">{feed.connections} open</Badge>
  );
}

function lag(ms: number): VNode | string {
  return ms < SLOW_MS ? (
    durationText(ms)
  ) : (
    <Badge tone={ms < LATE_MS ? 'warn' : 'bad'}>{durationText(ms)}</Badge>
  );
}
