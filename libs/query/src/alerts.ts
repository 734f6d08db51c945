import { rowsOf, type Filter } from '@tickberg/iceberg';
import { alertCursorAt, alertsAfter, type AlertCursor, type Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import {
  ALERTS_TABLE,
  fieldsOf,
  GOLD_TABLE,
  SEVERITIES,
  type AlertRow,
  type Severity,
} from '@tickberg/schema';
import { inRange, only, type Interval } from './filters';
import { greatestIn, polling } from './following';
import { mapPages, type Listing, type Reading } from './listing';
import { scanInOrder } from './ordered-scan';
import { resultOf } from './result';

export const ALERT_FIELDS = fieldsOf(ALERTS_TABLE.columns);
const KEY = ['event_time', 'alert_id'];

export interface AlertQuery extends Interval, Reading {
  readonly type?: string | undefined;
  /** The least. */
  readonly severity?: Severity | undefined;
  readonly status?: string | undefined;
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
}

/** Oldest event first. */
export async function queryAlerts(lakehouse: Lakehouse, query: AlertQuery): Promise<Listing> {
  const table = await lakehouse.existing(ALERTS_TABLE);
  const { fields } = table.schema;
  const pages = mapPages(scanInOrder(table, filterOf(query), KEY, query), (batch) =>
    (rowsOf(batch, fields) as AlertRow[]).filter((alert) => isAbout(alert, query)),
  );
  return { ...resultOf(fields, pages, query.limit), key: KEY };
}

/** The alerts that are there, and then each that is raised, changed or retracted, until the signal aborts. */
export async function followAlerts(
  lakehouse: Lakehouse,
  query: AlertQuery,
  signal: AbortSignal,
): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const pages = alertChanges(lakehouse, query, alertCursorAt(0), signal);
  return { ...resultOf(ALERT_FIELDS, pages, query.limit), isEndless: true };
}

/** Each alert that is raised, changed or retracted after the cursor, until the signal aborts. */
export function alertChanges(
  lakehouse: Lakehouse,
  query: AlertQuery,
  after: AlertCursor,
  signal: AbortSignal,
): AsyncGenerator<AlertRow[]> {
  let [cursor, seen] = [after, 0];
  return polling(signal, async () => {
    const table = await lakehouse.find(ALERTS_TABLE);
    if (table === undefined || table.sequenceNumber === seen) return undefined;
    const alerts = await alertsAfter(table, cursor, filterOf(query));
    if (alerts.length === 0) seen = table.sequenceNumber;
    cursor = alerts.at(-1) ?? cursor;
    return alerts.filter((alert) => isAbout(alert, query));
  });
}

/** The place after every alert that there is now. */
export async function alertCursorNow(lakehouse: Lakehouse): Promise<AlertCursor> {
  return alertCursorAt(await greatestIn(await lakehouse.find(ALERTS_TABLE), 'detected_at'));
}

function filterOf(query: AlertQuery): Filter {
  return {
    alert_type: only(query.type),
    severity: query.severity && SEVERITIES.slice(SEVERITIES.indexOf(query.severity)),
    status: only(query.status),
    event_time: inRange(query),
  };
}

/** A spread is about both its markets. */
function isAbout(alert: AlertRow, { exchange, symbol }: AlertQuery): boolean {
  const matches = (venue: unknown, market: unknown): boolean =>
    venue === (exchange ?? venue) && market === (symbol ?? market);
  if (matches(alert.exchange, alert.symbol)) return true;
  if (alert.alert_type !== 'spread') return false;
  const details = JSON.parse(alert.details) as Record<string, unknown>;
  return matches(details.exchange_b, details.symbol_b);
}
