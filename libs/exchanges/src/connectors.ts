import { binance } from './binance/connector';
import { coinbase } from './coinbase/connector';
import type { Connector } from './connector';
import { kraken } from './kraken/connector';

export const CONNECTORS: readonly Connector[] = [binance, kraken, coinbase];
