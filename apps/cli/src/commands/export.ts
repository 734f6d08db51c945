import type { Lakehouse } from '@tickberg/lakehouse';
import { exportResult, queryTrades, type TypedResult } from '@tickberg/query';
import { connect, rangeOf, settingsFor, withExample } from '@tickberg/runtime';
import type { Command } from 'commander';
import { printOneRow } from '../output/one-row';
import {
  candlesFor,
  withCandleOptions,
  withTradeOptions,
  type QueryOptions,
  type Ranged,
} from './query-options';

type Query = (lakehouse: Lakehouse, options: Ranged<QueryOptions>) => Promise<TypedResult>;

export function addExportCommand(program: Command): void {
  const command = program.command('export').description('write trades or candles as CSV, Parquet or Arrow');
  const [tradesExample, candlesExample] = [
    'export trades january.parquet --symbol BTCUSDT --from 2024-01-01 --to 2024-02-01',
    'export candles hourly.csv --symbol BTCUSDT --timeframe 1h',
  ];
  withExample(command, tradesExample, candlesExample);

  const trades = command
    .command('trades')
    .description('trades, oldest first, in a file that import reads back');
  writeFile(withExample(withTradeOptions(trades), tradesExample), queryTrades);

  const candles = command.command('candles').description('candles of one market, oldest first');
  writeFile(withExample(withCandleOptions(candles), candlesExample), candlesFor);
}

function writeFile(command: Command, query: Query): void {
  command
    .argument('<file>', 'ends in .csv, .parquet or .arrow; it is replaced if it exists')
    .action(async (file: string) => {
      const options = command.optsWithGlobals<QueryOptions>();
      const range = rangeOf(options);
      const { settings } = await settingsFor(options);
      const rows = await exportResult(file, async () =>
        query(await connect(settings), { ...options, ...range }),
      );
      await printOneRow({ file, rows }, options.format);
    });
}
