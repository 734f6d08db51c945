import { binance } from './binance/dialect';
import { coinbase } from './coinbase/dialect';
import { kraken } from './kraken/dialect';

export const DIALECTS = { binance, kraken, coinbase };
