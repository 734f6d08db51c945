import { withoutTrailingZeros } from '../market/decimal';
import type { Market } from '../market/market';
import { productId } from './fields';

export function product(market: Market): object {
  return {
    id: productId(market),
    base_currency: market.listing.base,
    quote_currency: market.listing.quote,
    quote_increment: market.priceText(1, 0),
    base_increment: withoutTrailingZeros(market.quantityText(1)),
    display_name: productId(market),
    status: 'online',
    status_message: '',
    trading_disabled: false,
  };
}
