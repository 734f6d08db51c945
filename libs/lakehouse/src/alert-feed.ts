import { rowsOf, scanTable, type Filter, type Table } from '@tickberg/iceberg';
import type { AlertRow } from '@tickberg/schema';

const PAGE_ALERTS = 10_000;

/** A place in the order in which alerts were raised, changed or retracted. No later commit falls before it. */
export type AlertCursor = Pick<AlertRow, 'detected_at' | 'event_time' | 'alert_id'>;

/** The place after every alert that was detected by then. */
export function alertCursorAt(micros: number): AlertCursor {
  return { detected_at: micros + 1, event_time: -1, alert_id: '' };
}

/** The next alerts after the cursor, in order, up to a page of them. */
export async function alertsAfter(
  alerts: Table,
  cursor: AlertCursor,
  filter: Filter = {},
): Promise<AlertRow[]> {
  let page: AlertRow[] = [];
  const cut = (): AlertRow[] => page.sort(compareAlerts).slice(0, PAGE_ALERTS);
  for await (const batch of scanTable(alerts, {
    filter: { ...filter, detected_at: { min: cursor.detected_at } },
  })) {
    for (const alert of rowsOf(batch, alerts.schema.fields) as AlertRow[])
      if (compareAlerts(alert, cursor) > 0) page.push(alert);
    if (page.length > 2 * PAGE_ALERTS) page = cut();
  }
  return cut();
}

function compareAlerts(a: AlertCursor, b: AlertCursor): number {
  return (
    a.detected_at - b.detected_at ||
    a.event_time - b.event_time ||
    Number(a.alert_id > b.alert_id) - Number(a.alert_id < b.alert_id)
  );
}
