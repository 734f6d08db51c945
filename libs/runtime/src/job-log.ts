import type { Log, LogOutput } from './log';
import type { JobName, Settings } from './settings/schema';

export type { Log };

type Logging = JobName | 'api' | 'ingest' | 'backfill' | 'run' | 'status' | 'verify';

const LAYERS: Readonly<Record<Logging, string>> = {
  ingest: 'ingest',
  backfill: 'ingest',
  bronze: 'bronze',
  silver: 'silver',
  gold: 'gold',
  ohlcv: 'gold',
  signals: 'signals',
  maintenance: 'all',
  api: 'all',
  run: 'all',
  status: 'all',
  verify: 'all',
};

/** A log whose lines name their job and layer. The library loads only for commands that log. */
export async function jobLog(settings: Settings, job: Logging, output?: LogOutput): Promise<Log> {
  return (await import('./log')).createLog(settings.log_level, output).child({ job, layer: LAYERS[job] });
}
