import { queryAlerts, queryCandles } from '@tickberg/query';
import {
  connect,
  jobLog,
  loadSettings,
  printResult,
  shutdownSignal,
  systemClock,
  type ServiceOptions,
  type Settings,
} from '@tickberg/runtime';
import { MICROS_PER_MINUTE, type Printed } from '@tickberg/schema';
import { DEFAULT_MARKETS, startSimulator, type Simulator } from '@tickberg/simulator';
import { CANDLE_TABLE_COLUMNS } from '../output/columns';
import { runAndServe } from '../serving';
import { claimDemoFolder } from './folder';
import { importHistory } from './history';

const HISTORY_HOURS = 3;
const UNATTENDED_MS = 10_000;
const SHOW_EVERY_MS = 10_000;
/** One market strays, so that there are spreads to see. */
const MARKETS = DEFAULT_MARKETS.map((market) =>
  market.venue === 'kraken' && market.base === 'ETH' ? { ...market, strays: 0.008 } : market,
);

export interface DemoOptions extends ServiceOptions {
  /** In microseconds. */
  readonly duration?: number;
}

export async function runDemo(options: DemoOptions): Promise<void> {
  const simulator = await startSimulator({
    seed: 1,
    markets: MARKETS,
    historyMs: HISTORY_HOURS * 3_600_000,
    historyTradesPerSecond: 0.3,
  });
  try {
    const settings = await demoSettings(simulator, options);
    await claimDemoFolder(settings.warehouse, [settings.namespace, settings.signals.namespace]);
    const controller = new AbortController();
    shutdownSignal(await jobLog(settings, 'run')).addEventListener('abort', () => controller.abort());
    say('This is a demo: the exchanges and all their trades are simulated.');
    say(
      `Loaded ${await importHistory(simulator, MARKETS, settings)} trades of the last ${HISTORY_HOURS} hours into ${settings.warehouse}.`,
    );

    const isAttended = options.duration === undefined && process.stdout.isTTY;
    const durationMs = options.duration === undefined ? UNATTENDED_MS : options.duration / 1000;
    say(`Capturing live ${isAttended ? 'until Ctrl-C' : `for ${durationMs / 1000} s`}.`);
    const { signal } = controller;
    let dashboard = '';
    const watch = async (): Promise<void> => {
      if (!isAttended) await systemClock.sleep(durationMs, signal);
      for (; isAttended && !signal.aborted; await systemClock.sleep(SHOW_EVERY_MS, signal)) {
        await showCandles(settings, options, 5);
        if (dashboard !== '') say(dashboard);
      }
    };
    const end = (): void => controller.abort();
    await Promise.all([
      runAndServe(settings, signal, (url) => say((dashboard = `The dashboard is at ${url}`))).finally(end),
      watch().finally(end),
    ]);
    await showCandles(settings, options, 10);
    await showAlerts(settings);
    say(
      `\nLook around with, for example: npx tickberg candles --symbol PEPEUSDT --timeframe 15m --warehouse ${settings.warehouse}`,
    );
  } finally {
    await simulator.close();
  }
}

/** No file and no variable counts, so the demo can reach no real venue, broker or warehouse. */
async function demoSettings({ exchanges }: Simulator, options: DemoOptions): Promise<Settings> {
  const flags = [
    ['--warehouse', 'warehouse', options.warehouse ?? './lakehouse-demo'],
    ['--trigger', 'trigger', options.trigger ?? '1s'],
    ['--port', 'port', options.port],
    ['the demo', 'exchanges', exchanges],
  ] as const;
  return (await loadSettings({ environment: {}, flags })).settings;
}

async function showCandles(settings: Settings, { format }: DemoOptions, count: number): Promise<void> {
  const lakehouse = await connect(settings);
  const query = {
    exchange: 'BINANCE',
    symbol: 'BTCUSDT',
    widthMicros: MICROS_PER_MINUTE,
    fromMicros: lakehouse.nowMicros() - count * MICROS_PER_MINUTE,
  };
  say('\nSimulated BTCUSDT on Binance, by the minute:');
  await printResult(await queryCandles(lakehouse, query), format, CANDLE_TABLE_COLUMNS);
}

async function showAlerts(settings: Settings): Promise<void> {
  const latest = new Map<Printed, Printed>();
  for await (const page of (await queryAlerts(await connect(settings), { status: 'active' })).pages)
    for (const alert of page) latest.set(alert.alert_type, alert.message);
  say('\nThe latest alert of each kind:');
  for (const [type, message] of latest) say(`  ${type as string}: ${message as string}`);
}

function say(text: string): void {
  process.stderr.write(`${text}\n`);
}
