import { rowsOf, type Filter } from '@tickberg/iceberg';
import { alertCursorAt, alertsAfter, type Lakehouse } from '@tickberg/lakehouse';
import { isRetryable, systemClock, type Result } from '@tickberg/runtime';
import {
  ALERTS_TABLE,
  fieldsOf,
  GOLD_TABLE,
  SEVERITIES,
  type AlertRow,
  type Severity,
} from '@tickberg/schema';
import { inRange, mapPages, only, scanInOrder, type TimeRange } from './ordered-scan';
import { resultOf } from './result';

const POLL_MS = 500;

export interface AlertQuery extends TimeRange {
  readonly type?: string | undefined;
  /** The least. */
  readonly severity?: Severity | undefined;
  readonly status?: string | undefined;
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly limit?: number | undefined;
}

/** Oldest event first. */
export async function queryAlerts(lakehouse: Lakehouse, query: AlertQuery): Promise<Result> {
  const table = await lakehouse.existing(ALERTS_TABLE);
  const { fields } = table.schema;
  const pages = mapPages(scanInOrder(table, filterOf(query), ['event_time']), (batch) =>
    (rowsOf(batch, fields) as AlertRow[]).filter((alert) => isAbout(alert, query)),
  );
  return resultOf(fields, pages, query.limit);
}

/** The alerts that are there, and then each that is raised, changed or retracted, until the signal aborts. */
export async function followAlerts(
  lakehouse: Lakehouse,
  query: AlertQuery,
  signal: AbortSignal,
): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  async function* pages(): AsyncGenerator<AlertRow[]> {
    for (let cursor = alertCursorAt(0), seen = 0; !signal.aborted;) {
      let alerts: AlertRow[] = [];
      try {
        const table = await lakehouse.find(ALERTS_TABLE);
        if (table !== undefined && table.sequenceNumber !== seen)
          alerts = await alertsAfter(table, cursor, filterOf(query));
        if (alerts.length === 0) seen = table?.sequenceNumber ?? 0;
      } catch (error) {
        if (!isRetryable(error)) throw error;
      }
      cursor = alerts.at(-1) ?? cursor;
      if (alerts.length === 0) await systemClock.sleep(POLL_MS, signal);
      else yield alerts.filter((alert) => isAbout(alert, query));
    }
  }
  return { ...resultOf(fieldsOf(ALERTS_TABLE.columns), pages(), query.limit), isEndless: true };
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
