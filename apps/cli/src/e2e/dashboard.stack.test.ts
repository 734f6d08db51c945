import {
  dashboardOf,
  eventually,
  Scratch,
  startTickberg,
  stop,
  tardisFiles,
  tardisRow,
  tickbergRows,
} from '@tickberg/testkit';
import { chromium } from 'playwright-core';

const scratch = new Scratch();
const running = [];
let browser;

beforeAll(async () => {
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    chromiumSandbox: process.getuid() !== 0,
    args: ['--disable-gpu', '--disable-quic'],
  });
});
afterEach(() => Promise.all(running.splice(0).map(stop)));
afterAll(async () => {
  await browser.close();
  scratch.remove();
});

function launch(args, environment) {
  running.push(startTickberg(args, environment));
  return dashboardOf(running.at(-1));
}

/** `troubles` gathers script errors, dialogs, breaches of the page's policy, and requests to any other host. */
async function open(url, options) {
  const page = await browser.newPage(options);
  const troubles = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('dialog', (dialog) => troubles.push(dialog.message()));
  page.on(
    'console',
    (message) => message.text().includes('Content Security') && troubles.push(message.text()),
  );
  page.on(
    'request',
    (request) => new URL(request.url()).host !== new URL(url).host && troubles.push(request.url()),
  );
  await page.goto(url);
  return { page, troubles };
}

async function seeAChange(page) {
  const readout = () => page.locator('.readout').innerText();
  const before = await readout();
  await eventually(async () => expect(await readout()).not.toBe(before));
}

test('the demo updates a candle, changes market, shows alerts, and recovers when the server restarts', async () => {
  const demo = ['demo', '--duration', '5m', '--warehouse', scratch.folder()];
  const url = await launch([...demo, '--port', '0']);
  const { page, troubles } = await open(url);
  await seeAChange(page);

  await page.getByLabel('Market').selectOption({ label: 'PEPEUSDT · Binance' });
  await page.getByRole('link', { name: '5m', exact: true }).click();
  expect(new URL(page.url()).search).toBe('?exchange=BINANCE&symbol=PEPEUSDT&timeframe=5m');
  await page.locator('.readout', { hasText: /Close 0\.0000\d{4,}/ }).waitFor();
  await page.goBack();
  await page.goBack();
  await page.getByRole('application', { name: /^1m candles of BTCUSDT/ }).waitFor();

  await page.getByRole('link', { name: 'Alerts' }).click();
  await page.getByLabel('Kind').selectOption('spread');
  await page
    .getByRole('listitem')
    .filter({ hasText: /% (above|below)/ })
    .first()
    .getByRole('link')
    .click();
  await page.getByRole('application', { name: /against ETHUSD · Kraken/ }).waitFor();
  await page.getByRole('link', { name: 'Pipeline' }).click();
  await page.getByRole('row', { name: /^Kraken 1 open/ }).waitFor();
  await page.getByRole('link', { name: 'Chart', exact: true }).click();
  await seeAChange(page);

  running[0].child.kill('SIGKILL');
  await running[0].exit;
  await page.getByText('The server cannot be reached').waitFor();
  await launch([...demo, '--port', new URL(url).port]);
  await page
    .getByRole('status')
    .filter({ hasText: /^Connected$/ })
    .waitFor();
  // The first may be only the list being read again.
  await seeAChange(page);
  await seeAChange(page);
  expect(troubles).toEqual([]);
});

test('on a phone and behind a key, an empty warehouse fills in, scrolls back by the keyboard, and shows text as text', async () => {
  const [at, key] = [['--warehouse', scratch.folder()], 'a-key-of-enough-letters'];
  const url = await launch(['serve', '--port', '0', ...at], { TICKBERG_API_KEY: key });
  const { page, troubles } = await open(url, { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
  for (const [typed, shown] of [
    ['a-wrong-key', 'That key was refused'],
    [key, 'No trades yet'],
  ]) {
    await page.getByLabel('API key').fill(typed);
    await page.keyboard.press('Enter');
    await page.getByText(shown).waitFor();
  }

  const markup = '<img src=x onerror=alert(1)>';
  const rows = Array.from({ length: 700 }, (_, minute) => {
    const trade = {
      timestampMicros: (Date.UTC(2024, 0, 1) + 60_000 * minute) * 1000,
      side: 'BUY',
      quantity: '1',
    };
    return tardisRow(
      { ...trade, price: minute === 695 ? markup : '0.00000908' },
      'binance',
      'PEPEUSDT',
      `${minute + 1}`,
    );
  });
  await tickbergRows(['import', ...tardisFiles(scratch, rows), ...at]);
  await page.locator('.readout', { hasText: '2024-01-01 11:39' }).getByText('0.00000908').first().waitFor();
  await eventually(async () =>
    expect(await page.getByTitle('Incomplete').allInnerTexts()).toEqual(['01-01 11:36', '01-01 11:34']),
  );

  const older = page.waitForResponse(/ohlcv.*cursor=/);
  await page.getByRole('application').focus();
  for (let count = 0; count < 5; count++) await page.keyboard.press('Shift+ArrowLeft', { delay: 100 });
  expect((await (await older).json()).data.at(-1).window_start).toBe('2024-01-01T00:00:00.000Z');

  for (const name of ['Spread', 'Alerts', 'Chart', 'Pipeline']) {
    await page.getByRole('link', { name, exact: true }).click();
    await page.locator('.waiting').first().waitFor({ state: 'detached' });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  }
  await page.getByText('deserialization_failed').click();
  expect(await page.locator('.reason pre').innerText()).toContain(markup);

  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const dark = await background();
  await page.getByRole('button', { name: 'Use the light theme' }).click();
  await page.reload();
  await page.getByRole('row', { name: /^PEPEUSDT · Binance open 1/ }).waitFor();
  expect(await background()).not.toBe(dark);
  expect(troubles).toEqual([]);
});
