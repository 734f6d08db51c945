import { readFileSync } from 'node:fs';
import { mustAgree } from './harness/agreement';
import { importInto } from './harness/imports';
import { Site } from './harness/site';
import { measure } from './harness/watched';
import { DAY_MS, standardFrames } from './input/inputs';
import { OPTIONS, scaled } from './options';
import { median, ratios, reportRuns } from './report';

const STARTS_A_RUN = 15;

/** `candles` for a day of one market's minutes, from start to exit, in turn with a Node that does nothing. */
export async function benchStartup(): Promise<void> {
  // With extra certificates to load, any Node takes three times as long to start, which would flatter the ratio.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const input = await standardFrames();
  const site = new Site();
  await importInto(site, input);
  const [from, to] = [input.startMs, input.startMs + DAY_MS].map((ms) => new Date(ms).toISOString());
  const minutes = readFileSync(input.minutesFile, 'utf8').match(/^BTCUSDT,/gm)?.length;
  const query = ['candles', '--symbol', 'BTCUSDT', '--from', from, '--to', to, '--format', 'csv'];
  const [ours, bare]: number[][] = [[], []];
  for (let run = 0; run < OPTIONS.runs; run++) {
    const [oursMs, bareMs]: number[][] = [[], []];
    for (let start = 0; start < scaled(STARTS_A_RUN, 3); start++) {
      bareMs.push(1000 * (await measure('node', [process.execPath, '-e', '0'])).seconds);
      const { seconds, stdout } = await site.tickberg(...query);
      mustAgree('The counts of printed and true candles', stdout.match(/^BTCUSDT,/gm)?.length, minutes);
      oursMs.push(1000 * seconds);
    }
    ours.push(median(oursMs));
    bare.push(median(bareMs));
  }
  reportRuns('node -e 0', bare, 'ms');
  reportRuns(`candles, ${minutes} minutes of one day`, ours, 'ms');
  reportRuns('  candles takes', ratios(ours, bare), 'times as long', [
    'within 8 times',
    (ratio) => ratio <= 8,
  ]);
}
