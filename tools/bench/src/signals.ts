import { alertCursorAt, alertsAfter, type Lakehouse } from '@tickberg/lakehouse';
import { ALERTS_TABLE } from '@tickberg/schema';
import { measureRun } from './live-run';
import { OPTIONS, scaled } from './options';
import { note, percentile, ratios, reportRuns, short } from './report';

/** `run` with its signals, and with them held back by a trigger of a day. */
export async function benchSignals(seconds: number = scaled(60, 10)): Promise<void> {
  const [slowest, withCpu, withoutCpu, withMemory, withoutMemory]: number[][] = [[], [], [], [], []];
  for (let run = 0; run < OPTIONS.runs; run++) {
    const whales = new WhaleWatch();
    const on = await measureRun(1000, seconds, { watch: (lakehouse) => whales.look(lakehouse) });
    const off = await measureRun(1000, seconds, { settings: { jobs: { signals: { trigger: '1d' } } } });
    if (whales.delaysMs.size === 0) throw new Error('No whale was seen. Run it for longer.');
    slowest.push(percentile([...whales.delaysMs.values()], 1) / 1000);
    withCpu.push(100 * on.cpuShare);
    withoutCpu.push(100 * off.cpuShare);
    withMemory.push(Math.max(...on.megabytes));
    withoutMemory.push(Math.max(...off.megabytes));
    note(`${whales.delaysMs.size} whales, the slowest after ${short(slowest[run])} s`);
  }
  reportRuns('Trade to whale alert at a 1 s trigger: the slowest', slowest, 's', [
    'within two triggers',
    (each) => each <= 2,
  ]);
  reportRuns('run without signals, 1,000 trades/s', withoutCpu, '% of a core');
  const within = ['at most a quarter more', (ratio: number) => ratio <= 1.25] as const;
  reportRuns('  with them: processor', ratios(withCpu, withoutCpu), 'times', within);
  reportRuns('  memory', ratios(withMemory, withoutMemory), 'times', within);
}

class WhaleWatch {
  /** By alert, from its trade's time until a reader first saw it. */
  readonly delaysMs = new Map<string, number>();
  private cursor = alertCursorAt(Date.now() * 1000);
  private sequenceNumber = 0;
  private sinceMs: number | undefined;

  async look(lakehouse: Lakehouse): Promise<void> {
    const sinceMs = (this.sinceMs ??= Date.now());
    const table = await lakehouse.find(ALERTS_TABLE);
    if (table === undefined || table.sequenceNumber === this.sequenceNumber) return;
    this.sequenceNumber = table.sequenceNumber;
    for (const alert of await alertsAfter(table, this.cursor, {
      alert_type: ['whale'],
      event_time: { min: sinceMs * 1000 },
    })) {
      if (!this.delaysMs.has(alert.alert_id))
        this.delaysMs.set(alert.alert_id, Date.now() - alert.event_time / 1000);
      this.cursor = alert;
    }
  }
}
