import { parseArgs } from 'node:util';
import type { SimulatedMarket, SimulatorOptions } from './api';
import { startSimulator } from './simulator';
import { objectOf, parseJson } from './venue/client-input';

function readOptions(): SimulatorOptions {
  const { values } = parseArgs({
    options: {
      host: { type: 'string' },
      port: { type: 'string', default: '0' },
      seed: { type: 'string', default: '1' },
      'history-ms': { type: 'string', default: '0' },
      markets: { type: 'string' },
    },
  });
  return {
    host: values.host,
    port: Number(values.port),
    seed: Number(values.seed),
    historyMs: Number(values['history-ms']),
    markets: values.markets === undefined ? undefined : readMarkets(values.markets),
  };
}

/** `startSimulator` checks the fields. */
function readMarkets(text: string): SimulatedMarket[] {
  const markets = parseJson(text);
  if (Array.isArray(markets)) return markets.map(objectOf) as unknown as SimulatedMarket[];
  throw new Error('--markets must be a JSON array of {venue, base, quote, price, tradesPerSecond}');
}

async function run(): Promise<void> {
  const simulator = await startSimulator(readOptions());
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void simulator.close());
  console.log(JSON.stringify({ url: simulator.url, exchanges: simulator.exchanges }));
}

run().catch((error: unknown) => {
  console.error(`simulator: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
});
