import type { Venue } from './api';
import { binance } from './binance/dialect';
import { coinbase } from './coinbase/dialect';
import { kraken } from './kraken/dialect';
import type { Dialect } from './venue/dialect';

export const DIALECTS: Record<Venue, Dialect> = { binance, kraken, coinbase };
