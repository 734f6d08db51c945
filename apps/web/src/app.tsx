import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { usePolled } from './api/repeat';
import { get, link } from './api/request';
import type { HeldMarket, Page } from './api/rows';
import { AlertsPage } from './pages/alerts';
import { ChartPage } from './pages/chart';
import { PipelinePage } from './pages/pipeline';
import { chosenMarket } from './pages/props';
import { SpreadPage } from './pages/spread';
import { UnlockPage } from './pages/unlock';
import { Link } from './parts/link';
import { Rows } from './parts/panel';
import { marketText } from './parts/pickers';
import { useChoices, type Choices } from './state/address';
import { useStore } from './state/store';
import { chooseTheme, theme } from './state/theme';

const PAGES = new Map([
  ['chart', 'Chart'],
  ['spread', 'Spread'],
  ['alerts', 'Alerts'],
  ['pipeline', 'Pipeline'],
]);
const LINK_TEXTS = {
  connecting: 'Connecting',
  connected: 'Connected',
  disconnected: 'Disconnected',
  locked: 'Locked',
};
const MARKETS_EVERY_MS = 2000;

export function App(): VNode {
  const choices = useChoices();
  const page = choices.page !== undefined && PAGES.has(choices.page) ? choices.page : 'chart';
  const state = useStore(link);
  const otherTheme = useStore(theme) === 'dark' ? 'light' : 'dark';
  return (
    <>
      <header>
        <h1>
          <img src="icon.svg" alt="" /> tickberg
        </h1>
        <nav aria-label="Pages">
          {[...PAGES].map(([name, title]) => (
            <Link key={name} to={{ page: name === 'chart' ? undefined : name }} isCurrent={name === page}>
              {title}
            </Link>
          ))}
        </nav>
        <p class={`link ${state}`} role="status">
          {LINK_TEXTS[state]}
        </p>
        <button onClick={() => chooseTheme(otherTheme)} aria-label={`Use the ${otherTheme} theme`}>
          {otherTheme === 'dark' ? 'Dark' : 'Light'}
        </button>
      </header>
      <main>
        {state === 'disconnected' && (
          <p class="banner" role="alert">
            The server cannot be reached, so nothing below is live. Trying again every second.
          </p>
        )}
        {state === 'locked' ? <UnlockPage /> : <Content page={page} choices={choices} />}
      </main>
      <footer>
        Times are UTC · <a href="openapi.json">API</a> · Charts by{' '}
        <a href="https://www.tradingview.com/" rel="noreferrer">
          TradingView Lightweight Charts™
        </a>
        , © TradingView, Inc.
      </footer>
    </>
  );
}

function Content({ page, choices }: { readonly page: string; readonly choices: Choices }): VNode {
  const markets = usePolled(
    async (signal) => (await get<Page<HeldMarket>>('symbols', { limit: '10000' }, signal)).data,
    MARKETS_EVERY_MS,
    [],
  );
  const held = markets.value ?? [];
  const market = chosenMarket(held, choices.exchange, choices.symbol);
  const subject = page === 'chart' && market !== undefined ? marketText(market) : PAGES.get(page);
  useEffect(() => void (document.title = `${subject} · tickberg`), [subject]);

  if (page === 'alerts') return <AlertsPage choices={choices} />;
  if (page === 'pipeline') return <PipelinePage markets={held} />;
  if (market !== undefined) {
    const MarketPage = page === 'spread' ? SpreadPage : ChartPage;
    return (
      <MarketPage markets={held} market={market} timeframe={choices.timeframe ?? '1m'} choices={choices} />
    );
  }
  const empty = (
    <>
      <h2>No trades yet</h2>
      <p>They show here as they arrive. Try one of:</p>
      <pre>{'tickberg import FILE\ntickberg run --markets binance:BTCUSDT'}</pre>
    </>
  );
  return (
    <section class="panel stage">
      <Rows of={markets} empty={empty}>
        {() => <></>}
      </Rows>
    </section>
  );
}
