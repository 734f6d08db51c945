import { asIngestCommand, asJobCommand, withExample, type JobName } from '@tickberg/runtime';
import type { Command } from 'commander';

const JOBS = [
  [
    'bronze',
    "store a broker's messages as received",
    async () => (await import('@tickberg/bronze-job')).bronzeJob,
  ],
  [
    'silver',
    'parse and validate what is new in bronze',
    async () => (await import('@tickberg/silver-job')).silverJob,
  ],
  [
    'gold',
    'keep each trade once, and note the gaps',
    async () => (await import('@tickberg/gold-job')).goldJob,
  ],
  [
    'ohlcv',
    'bring the candles up to date with gold',
    async () => (await import('@tickberg/ohlcv-job')).ohlcvJob,
  ],
  [
    'signals',
    'find whales, volume spikes and spreads in gold, and raise alerts',
    async () => (await import('@tickberg/signals-job')).signalsJob,
  ],
  [
    'maintenance',
    'keep the tables compact, and delete what has aged out',
    async () => (await import('@tickberg/maintenance-job')).maintenanceJob,
  ],
] as const;

const MORE_EXAMPLES: Readonly<Partial<Record<JobName, readonly string[]>>> = {
  ohlcv: ['ohlcv --once --timeframe 1m --lookback-minutes 10'],
  signals: ['signals --reprocess --from 2024-10-27'],
};

export function addJobCommands(program: Command): void {
  const ingest = program
    .command('ingest')
    .description("one job: capture the venues' feeds, and repair their gaps");
  asIngestCommand(ingest, async (options) =>
    (await import('@tickberg/ingest-job')).runIngestCommand(options),
  );
  withExample(ingest, 'ingest --check --markets kraken:BTC/USD');
  for (const [name, description, load] of JOBS) {
    withExample(
      asJobCommand(program.command(name).description(`one job: ${description}`), name, load),
      `${name} --once`,
      ...(MORE_EXAMPLES[name] ?? []),
    );
  }
}
