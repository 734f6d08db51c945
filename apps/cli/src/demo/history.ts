import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { importFiles } from '@tickberg/pipeline';
import type { Settings } from '@tickberg/runtime';
import type { SimulatedMarket, Simulator } from '@tickberg/simulator';
import { withBulkLakehouse } from '../bulk';

const HEADER = 'exchange,symbol,timestamp,local_timestamp,id,side,price,amount';

/** Imports the simulator's past as Tardis files. Over REST, the venues' rate limits would make it take a minute. */
export async function importHistory(
  simulator: Simulator,
  markets: readonly SimulatedMarket[],
  settings: Settings,
): Promise<number> {
  const folder = await mkdtemp(join(tmpdir(), 'tickberg-'));
  try {
    const paths: string[] = [];
    for (const { venue, base, quote } of markets.toSorted((a, b) => a.venue.localeCompare(b.venue))) {
      const rows = simulator
        .trades(venue, base + quote)
        .map(({ id, timestampMicros: time, side, price, quantity }) =>
          [venue, `${base}/${quote}`, time, time, id, side, price, quantity].join(),
        );
      const path = join(folder, `simulated-${venue}-${base}${quote}.csv`);
      await writeFile(path, `${[HEADER, ...rows].join('\n')}\n`);
      paths.push(path);
    }
    const { summary, errors } = await withBulkLakehouse(settings, (lakehouse) =>
      importFiles(lakehouse, settings, paths),
    );
    if (errors.length > 0) throw errors[0];
    return summary?.new ?? 0;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
