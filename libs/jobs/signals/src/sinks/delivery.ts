import {
  alertCursorAt,
  alertsAfter,
  commitStep,
  type AlertCursor,
  type Lakehouse,
} from '@tickberg/lakehouse';
import { CAUGHT_UP, OUTRUN, type Job } from '@tickberg/runtime';
import { ALERTS_TABLE, printRow, type AlertRow, type Printed } from '@tickberg/schema';

/** A crash repeats at most this many. */
const ALERTS_A_SAVE = 100;

export type PrintedAlert = Readonly<Record<string, Printed>>;

/** Somewhere that alerts are sent. */
export interface AlertSink {
  /** Its place in the alerts is kept under this name. */
  readonly name: string;
  /** An alert is history, and is not sent, if its event was this old when it was detected. */
  readonly maxAgeMicros: number;
  /** Resolves once the alert has been taken. It may be given the same one again. */
  readonly send: (alert: PrintedAlert, row: AlertRow) => Promise<void>;
}

interface Place {
  readonly cursor: AlertCursor;
  /** Events before this were already history when the sink was first run. */
  readonly sinceMicros: number;
}

/** Sends each new, changed or retracted alert, in order and at least once. Its place is a property of `alerts`. */
export function deliveryJob(lakehouse: Lakehouse, sink: AlertSink): Job {
  const key = `tickberg.sink.${sink.name}`;
  return {
    async step() {
      let table = await lakehouse.open(ALERTS_TABLE);
      const save = async (place: Place): Promise<boolean> => {
        const saved = await commitStep(table, { state: { [key]: JSON.stringify(place) } });
        table = saved ?? table;
        return saved !== undefined;
      };
      const place = JSON.parse(table.property(key) ?? 'null') as Place | null;
      if (place === null || (sink.maxAgeMicros === Infinity && place.sinceMicros > 0)) {
        await save({
          cursor: alertCursorAt(0),
          sinceMicros: Math.max(0, lakehouse.nowMicros() - sink.maxAgeMicros),
        });
        return OUTRUN;
      }
      const alerts = await alertsAfter(table, place.cursor, { event_time: { min: place.sinceMicros } });
      if (alerts.length === 0) return CAUGHT_UP;
      const saveAt = ({ detected_at, event_time, alert_id }: AlertRow): Promise<boolean> =>
        save({ ...place, cursor: { detected_at, event_time, alert_id } });
      let [sent, unsaved] = [0, 0];
      for (const [index, alert] of alerts.entries()) {
        // A retraction is news however late it comes.
        if (alert.status === 'retracted' || alert.detected_at - alert.event_time <= sink.maxAgeMicros) {
          await sink.send(printRow(alert, table.schema.fields), alert).catch(async (error: unknown) => {
            if (unsaved > 0) await saveAt(alerts[index - 1]);
            throw error;
          });
          [sent, unsaved] = [sent + 1, unsaved + 1];
        }
        if (unsaved < ALERTS_A_SAVE && index < alerts.length - 1) continue;
        if (!(await saveAt(alert))) break;
        unsaved = 0;
      }
      return { hasMore: true, counts: { [sink.name]: sent } };
    },
  };
}
