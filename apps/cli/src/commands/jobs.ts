import { asJobCommand } from '@tickberg/runtime';
import type { Command } from 'commander';
import { withExample } from '../options';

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
] as const;

export function addJobCommands(program: Command): void {
  for (const [name, description, load] of JOBS) {
    withExample(
      asJobCommand(program.command(name).description(`one job: ${description}`), name, load),
      `${name} --once`,
    );
  }
}
