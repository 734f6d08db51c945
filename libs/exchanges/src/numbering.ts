import type { TradeDraft } from '@tickberg/schema';
import { CONNECTORS } from './connectors';
import { setTradeNumber } from './fields';

/** What a producer makes up for a trade that has no id: its time and a hash. */
const MADE_UP_ID = /^\d{13,}--?\w+$/;

const NUMBERED = new Set(CONNECTORS.flatMap(({ exchange, siblings = [] }) => [exchange, ...siblings]));

/** Whether a venue's ids are known to step by one. */
export function numbersItsTrades(exchange: string): boolean {
  return NUMBERED.has(exchange);
}

/** An id as another pipeline holds it, perhaps after its venue's name: `BINANCE-6486989273`. */
export function setForeignId(draft: TradeDraft, exchange: string, text: string): void {
  const id = text.toUpperCase().startsWith(`${exchange}-`) ? text.slice(exchange.length + 1) : text;
  if (MADE_UP_ID.test(id)) draft.needsId = false;
  else if (/^\d{1,40}$/.test(id) && numbersItsTrades(exchange)) setTradeNumber(draft, id);
  else draft.textId = id;
}
